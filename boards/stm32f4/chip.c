/* An STM32F405 at 168 MHz from its internal oscillator, so that any board's crystal will do.
 * wiring.h says which pins it uses. Names are those of RM0090. */
#include <wiring.h> /* not in quotes: a board that extends this one has its own found first */

#include "cortex_m.h"
#include "queues.h"

#define FLASH_ACR CHIP_REGISTER(0x40023C00)
#define FLASH_KEYR CHIP_REGISTER(0x40023C04)
#define FLASH_SR CHIP_REGISTER(0x40023C0C)
#define FLASH_CR CHIP_REGISTER(0x40023C10)
#define RCC_CR CHIP_REGISTER(0x40023800)
#define RCC_PLLCFGR CHIP_REGISTER(0x40023804)
#define RCC_CFGR CHIP_REGISTER(0x40023808)
#define RCC_AHB1ENR CHIP_REGISTER(0x40023830)
#define RCC_APB1ENR CHIP_REGISTER(0x40023840)
#define RCC_APB2ENR CHIP_REGISTER(0x40023844)
#define GPIO_REGISTER(pin, offset) CHIP_REGISTER(0x40020000 + 0x400 * ((pin) / 16 - 1) + (offset))
#define GPIO_MODER(pin) GPIO_REGISTER(pin, 0x00)
#define GPIO_PUPDR(pin) GPIO_REGISTER(pin, 0x0C)
#define GPIO_IDR(pin) GPIO_REGISTER(pin, 0x10)
#define GPIO_BSRR(pin) GPIO_REGISTER(pin, 0x18)
#define GPIO_AFR(pin) GPIO_REGISTER(pin, (pin) % 16 < 8 ? 0x20 : 0x24)
#define USART1_SR CHIP_REGISTER(0x40011000)
#define USART1_DR CHIP_REGISTER(0x40011004)
#define USART1_BRR CHIP_REGISTER(0x40011008)
#define USART1_CR1 CHIP_REGISTER(0x4001100C)
#define TIM2_CR1 CHIP_REGISTER(0x40000000)
#define TIM2_CR2 CHIP_REGISTER(0x40000004)
#define TIM2_CNT CHIP_REGISTER(0x40000024)
#define TIM2_ARR CHIP_REGISTER(0x4000002C)
#define ADC1_SR CHIP_REGISTER(0x40012000)
#define ADC1_CR1 CHIP_REGISTER(0x40012004)
#define ADC1_CR2 CHIP_REGISTER(0x40012008)
#define ADC1_SMPR2 CHIP_REGISTER(0x40012010)
#define ADC1_SQR3 CHIP_REGISTER(0x40012034)
#define ADC1_DR CHIP_REGISTER(0x4001204C)
#define ADC_CCR CHIP_REGISTER(0x40012304)

/* Pins are numbered from 16, so that 0 is none. */
#define PA(number) (16u + (number))
#define PB(number) (32u + (number))
#define PC(number) (48u + (number))

#define FLASH_KEY1 0x45670123u
#define FLASH_KEY2 0xCDEF89ABu
#define FLASH_LOCK 0x80000000u
enum { ACR_5_WAIT_STATES = 5, ACR_PREFETCH_AND_CACHES = 7 << 8 };
enum { ACR_DCEN = 1 << 10, ACR_DCRST = 1 << 12 };
enum { FLASH_PG = 1, FLASH_SER = 2, FLASH_SNB_SHIFT = 3 };
enum { FLASH_BY_WORDS = 2 << 8, FLASH_STRT = 1 << 16 };
enum { FLASH_FLAGS = 0xF3, FLASH_BSY = 1 << 16, SECTORS = 12, SECTOR_BYTES = 128 * 1024 };
enum { CR_PLLON = 1 << 24, CR_PLLRDY = 1 << 25 };
enum { PLLCFGR_FIELDS = 0x0F437FFF, PLLM_8 = 8, PLLN_168 = 168 << 6, PLLQ_7 = 7 << 24 };
enum { CFGR_SW_PLL = 2, CFGR_SWS_PLL = 2 << 2, CFGR_APB1_BY_4 = 5 << 10, CFGR_APB2_BY_2 = 4 << 13 };
enum { GPIO_A_TO_C_EN = 7, TIM2EN = 1, USART1EN = 1 << 4, ADC1EN = 1 << 8 };
enum { MODE_OUTPUT = 1, MODE_ALTERNATE = 2, MODE_ANALOG = 3, PULL_UP = 1, AF_USART1 = 7 };
enum { SR_ORE = 1 << 3, SR_RXNE = 1 << 5, SR_TXE = 1 << 7 };
enum { CR1_RE = 1 << 2, CR1_TE = 1 << 3, CR1_RXNEIE = 1 << 5, CR1_UE = 1 << 13 };
enum { TIM_CEN = 1, TIM_TRGO_ON_UPDATE = 2 << 4 };
enum { ADC_EOCIE = 1 << 5, ADC_CLOCK_BY_4 = 1 << 16, ADC_SAMPLE_480_CYCLES = 7 };
enum { ADC_ADON = 1, ADC_ALIGN_LEFT = 1 << 11, ADC_ON_TIM2_TRGO = 6 << 24 | 1 << 28 };
enum { IRQ_ADC = 18, IRQ_USART1 = 37 };

#define APB2_HZ (CLOCK_HZ / 2)
#define TIM2_HZ (CLOCK_HZ / 2) /* twice APB1's clock */
#define TICK_MS 10
#define ADC_CHANNEL (PIN_MICROPHONE - PA(0)) /* for PA0 to PA7 */
#define STORE_ADDRESS (0x08100000u - STORE_BYTES)

static volatile uint32_t uptime_ms;

static void on_tick(void) { uptime_ms += TICK_MS; }

static void on_usart(void)
{
    if (USART1_SR & (SR_RXNE | SR_ORE)) queue_byte((uint8_t)USART1_DR); /* clears both */
}

static void on_adc(void) { queue_sample((uint16_t)ADC1_DR); }

const vector_t vectors[] VECTOR_TABLE = {
    CORE_VECTORS,
    [VECTOR_SYSTICK] = {on_tick},
    [VECTOR_IRQ(IRQ_ADC)] = {on_adc},
    [VECTOR_IRQ(IRQ_USART1)] = {on_usart},
};

static void start_clocks(void)
{
    FLASH_ACR = ACR_5_WAIT_STATES | ACR_PREFETCH_AND_CACHES;
    RCC_CFGR = CFGR_APB1_BY_4 | CFGR_APB2_BY_2;
    /* 16 MHz / 8 * 168 / 2. The other bits are reserved. */
    RCC_PLLCFGR = (RCC_PLLCFGR & ~(uint32_t)PLLCFGR_FIELDS) | PLLM_8 | PLLN_168 | PLLQ_7;
    RCC_CR |= CR_PLLON;
    chip_await(&RCC_CR, CR_PLLRDY);
    RCC_CFGR |= CFGR_SW_PLL;
    chip_await(&RCC_CFGR, CFGR_SWS_PLL);

    RCC_AHB1ENR |= GPIO_A_TO_C_EN;
    RCC_APB1ENR |= TIM2EN;
    RCC_APB2ENR |= USART1EN | ADC1EN;
    (void)RCC_APB2ENR; /* the peripherals need two cycles before their first access */
}

static void set_mode(unsigned pin, uint32_t mode)
{
    unsigned shift = 2 * (pin % 16);
    GPIO_MODER(pin) = (GPIO_MODER(pin) & ~(3u << shift)) | mode << shift;
}

static void give_to_usart(unsigned pin)
{
    GPIO_AFR(pin) |= (uint32_t)AF_USART1 << 4 * (pin % 8);
    set_mode(pin, MODE_ALTERNATE);
}

void chip_init(void)
{
    start_clocks();

    GPIO_PUPDR(PIN_RX) |= PULL_UP << 2 * (PIN_RX % 16);
    give_to_usart(PIN_TX);
    give_to_usart(PIN_RX);
    set_mode(PIN_MICROPHONE, MODE_ANALOG);

    cortex_enable_irq(IRQ_USART1);
    USART1_BRR = (APB2_HZ + CHIP_BAUD / 2) / CHIP_BAUD;
    USART1_CR1 = CR1_UE | CR1_TE | CR1_RE | CR1_RXNEIE;

    ADC_CCR = ADC_CLOCK_BY_4;
    ADC1_SMPR2 = ADC_SAMPLE_480_CYCLES << 3 * ADC_CHANNEL;
    ADC1_SQR3 = ADC_CHANNEL;
    ADC1_CR1 = ADC_EOCIE;
    TIM2_CR2 = TIM_TRGO_ON_UPDATE;

    cortex_start_ticks(CLOCK_HZ / 1000 * TICK_MS);
}

void chip_microphone_start(uint16_t sample_rate)
{
    ADC1_SR = 0;
    ADC1_CR2 = ADC_ADON | ADC_ALIGN_LEFT | ADC_ON_TIM2_TRGO;
    cortex_enable_irq(IRQ_ADC);
    TIM2_ARR = (uint32_t)TIM2_HZ / sample_rate - 1;
    TIM2_CNT = 0;
    TIM2_CR1 = TIM_CEN;
}

void chip_microphone_stop(void)
{
    cortex_disable_irq(IRQ_ADC);
    TIM2_CR1 = 0;
    ADC1_CR2 = 0;
}

uint32_t board_uptime_ms(void) { return uptime_ms; }

void board_serial_write(const uint8_t *bytes, uint8_t count)
{
    while (count-- > 0) {
        while (!(USART1_SR & SR_TXE)) continue;
        USART1_DR = *bytes++;
    }
}

int8_t board_pin(uint8_t number, bool high)
{
    static const uint8_t pins[] = FREE_PINS;
    if (number >= sizeof pins || pins[number] == 0) return -1;
    unsigned pin = pins[number];
    GPIO_BSRR(pin) = 1u << (pin % 16 + (high ? 0 : 16));
    set_mode(pin, MODE_OUTPUT);
    chip_settle();
    return GPIO_IDR(pin) >> pin % 16 & 1;
}

#if STORE_BYTES > 0
static void begin_writing(uint32_t operation)
{
    FLASH_KEYR = FLASH_KEY1;
    FLASH_KEYR = FLASH_KEY2;
    FLASH_SR = FLASH_FLAGS; /* an old error would block this operation */
    FLASH_CR = FLASH_BY_WORDS | operation;
}

/* The processor halts meanwhile: 16 us for a word, and one or two seconds for a sector. */
static void end_writing(void)
{
    __asm__ volatile("dsb" ::: "memory");
    while (FLASH_SR & FLASH_BSY) continue;
    FLASH_CR = FLASH_LOCK;

    /* The data cache still holds what was there, and can be emptied only while it is off. */
    uint32_t usual = ACR_5_WAIT_STATES | ACR_PREFETCH_AND_CACHES, off = usual - ACR_DCEN;
    FLASH_ACR = off;
    FLASH_ACR = off | ACR_DCRST;
    FLASH_ACR = off;
    FLASH_ACR = usual;
}

static void erase_page(void *context, uint32_t offset)
{
    uint32_t sector = SECTORS - (STORE_BYTES - offset) / SECTOR_BYTES;
    uint32_t operation = FLASH_SER | sector << FLASH_SNB_SHIFT;
    (void)context;
    begin_writing(operation);
    FLASH_CR = FLASH_BY_WORDS | operation | FLASH_STRT;
    end_writing();
}

static void write_word(void *context, uint32_t offset, uint32_t word)
{
    (void)context;
    begin_writing(FLASH_PG);
    CHIP_REGISTER(STORE_ADDRESS + offset) = word;
    end_writing();
}

const oido_flash_t *board_flash(void)
{
    static const oido_flash_t flash = {
        (const uint8_t *)STORE_ADDRESS, STORE_BYTES, SECTOR_BYTES, erase_page, write_word, NULL};
    return &flash;
}
#endif
