/* BBC micro:bit v1: an nRF51822 on a 16 MHz crystal. The UART goes to the USB interface chip, and
 * the microphone is on pad 0. Names are those of the nRF51 Series Reference Manual. */
#include "cortex_m.h"
#include "queues.h"

#define CLOCK_HFCLKSTART CHIP_REGISTER(0x40000000)
#define CLOCK_HFCLKSTARTED CHIP_REGISTER(0x40000100)
#define GPIO_OUTSET CHIP_REGISTER(0x50000508)
#define GPIO_OUTCLR CHIP_REGISTER(0x5000050C)
#define GPIO_IN CHIP_REGISTER(0x50000510)
#define GPIO_PIN_CNF(pin) CHIP_REGISTER(0x50000700 + 4 * (pin))
#define UART_STARTRX CHIP_REGISTER(0x40002000)
#define UART_STARTTX CHIP_REGISTER(0x40002008)
#define UART_RXDRDY CHIP_REGISTER(0x40002108)
#define UART_TXDRDY CHIP_REGISTER(0x4000211C)
#define UART_INTENSET CHIP_REGISTER(0x40002304)
#define UART_ENABLE CHIP_REGISTER(0x40002500)
#define UART_PSELTXD CHIP_REGISTER(0x4000250C)
#define UART_PSELRXD CHIP_REGISTER(0x40002514)
#define UART_RXD CHIP_REGISTER(0x40002518)
#define UART_TXD CHIP_REGISTER(0x4000251C)
#define UART_BAUDRATE CHIP_REGISTER(0x40002524)
#define ADC_START CHIP_REGISTER(0x40007000)
#define ADC_STOP CHIP_REGISTER(0x40007004)
#define ADC_END CHIP_REGISTER(0x40007100)
#define ADC_INTENSET CHIP_REGISTER(0x40007304)
#define ADC_ENABLE CHIP_REGISTER(0x40007500)
#define ADC_CONFIG CHIP_REGISTER(0x40007504)
#define ADC_RESULT CHIP_REGISTER(0x40007508)
#define TIMER_REGISTER(timer, offset) CHIP_REGISTER(0x40008000 + 0x1000 * (timer) + (offset))
#define TIMER_START(timer) TIMER_REGISTER(timer, 0x000)
#define TIMER_STOP(timer) TIMER_REGISTER(timer, 0x004)
#define TIMER_CLEAR(timer) TIMER_REGISTER(timer, 0x00C)
#define TIMER_COMPARE0(timer) TIMER_REGISTER(timer, 0x140)
#define TIMER_SHORTS(timer) TIMER_REGISTER(timer, 0x200)
#define TIMER_INTENSET(timer) TIMER_REGISTER(timer, 0x304)
#define TIMER_PRESCALER(timer) TIMER_REGISTER(timer, 0x510)
#define TIMER_CC0(timer) TIMER_REGISTER(timer, 0x540)
#define NVMC_READY CHIP_REGISTER(0x4001E400)
#define NVMC_CONFIG CHIP_REGISTER(0x4001E504)
#define NVMC_ERASEPAGE CHIP_REGISTER(0x4001E508)
#define PPI_CHENSET CHIP_REGISTER(0x4001F504)
#define PPI_CH0_EEP CHIP_REGISTER(0x4001F510)
#define PPI_CH0_TEP CHIP_REGISTER(0x4001F514)

enum { NVMC_READ = 0, NVMC_WRITE = 1, NVMC_ERASE = 2, PAGE_BYTES = 1024 };
enum { PIN_OUTPUT = 3, PIN_OUTPUT_READABLE = 1, PIN_INPUT_PULLED_UP = 3 << 2 };
enum { UART_ENABLED = 4, UART_INT_RXDRDY = 1 << 2, UART_BAUD_115200 = 0x01D7E000 };
enum { ADC_9_BITS = 1, ADC_10_BITS = 2, ADC_INT_END = 1 };
/* A third of the input against a third of the supply, so that the range is the supply's. */
enum { ADC_INPUT_THIRD = 2 << 2, ADC_REFERENCE_THIRD = 3 << 5, ADC_AIN4 = 1 << 12 };
enum { TIMER_COMPARE0_CLEAR = 1, TIMER_INT_COMPARE0 = 1 << 16 };
enum { SAMPLE_TIMER = 1, TICK_TIMER = 2 };
enum { IRQ_UART = 2, IRQ_ADC = 7, IRQ_TICK = 8 + TICK_TIMER };
enum { PIN_TX = 24, PIN_RX = 25 };

#define TIMER_SHIFT 2
#define TIMER_HZ (CLOCK_HZ >> TIMER_SHIFT)
#define TICK_MS 10
#define STORE_ADDRESS (256 * UINT32_C(1024) - STORE_BYTES)

static volatile uint32_t uptime_ms;
static volatile uint8_t adc_shift;

/* Reading the event back keeps a slow write from raising the interrupt a second time. */
static void clear_event(volatile uint32_t *event)
{
    *event = 0;
    (void)*event;
}

static void on_tick(void)
{
    clear_event(&TIMER_COMPARE0(TICK_TIMER));
    uptime_ms += TICK_MS;
}

static void on_uart(void)
{
    while (UART_RXDRDY) {
        UART_RXDRDY = 0; /* before the read, which sets it again if more is waiting */
        queue_byte((uint8_t)UART_RXD);
    }
}

static void on_adc(void)
{
    clear_event(&ADC_END);
    queue_sample((uint16_t)(ADC_RESULT << adc_shift));
}

const vector_t vectors[] VECTOR_TABLE = {
    CORE_VECTORS,
    [VECTOR_IRQ(IRQ_UART)] = {on_uart},
    [VECTOR_IRQ(IRQ_ADC)] = {on_adc},
    [VECTOR_IRQ(IRQ_TICK)] = {on_tick},
};

static void start_timer(unsigned timer, uint32_t rate_hz)
{
    TIMER_PRESCALER(timer) = TIMER_SHIFT;
    TIMER_CC0(timer) = TIMER_HZ / rate_hz;
    TIMER_SHORTS(timer) = TIMER_COMPARE0_CLEAR;
    TIMER_CLEAR(timer) = 1;
    TIMER_START(timer) = 1;
}

void chip_init(void)
{
    CLOCK_HFCLKSTART = 1;
    chip_await(&CLOCK_HFCLKSTARTED, 1);

    GPIO_OUTSET = 1u << PIN_TX;
    GPIO_PIN_CNF(PIN_TX) = PIN_OUTPUT;
    GPIO_PIN_CNF(PIN_RX) = PIN_INPUT_PULLED_UP;
    UART_PSELTXD = PIN_TX;
    UART_PSELRXD = PIN_RX;
    UART_BAUDRATE = UART_BAUD_115200;
    UART_ENABLE = UART_ENABLED;
    UART_INTENSET = UART_INT_RXDRDY;
    cortex_enable_irq(IRQ_UART);
    UART_STARTTX = 1;
    UART_STARTRX = 1;

    /* The timer starts each conversion with no help from the processor, and so with no jitter. */
    PPI_CH0_EEP = (uint32_t)&TIMER_COMPARE0(SAMPLE_TIMER);
    PPI_CH0_TEP = (uint32_t)&ADC_START;
    PPI_CHENSET = 1;
    ADC_INTENSET = ADC_INT_END;

    TIMER_INTENSET(TICK_TIMER) = TIMER_INT_COMPARE0;
    cortex_enable_irq(IRQ_TICK);
    start_timer(TICK_TIMER, 1000 / TICK_MS);
}

void chip_microphone_start(uint16_t sample_rate)
{
    bool fast = sample_rate > 8000; /* 10 bits take 68 us, which is too long for 16 kHz */
    adc_shift = fast ? 16 - 9 : 16 - 10;
    ADC_CONFIG = (uint32_t)(fast ? ADC_9_BITS : ADC_10_BITS) | ADC_INPUT_THIRD |
                 ADC_REFERENCE_THIRD | ADC_AIN4;
    ADC_ENABLE = 1;
    clear_event(&ADC_END);
    cortex_enable_irq(IRQ_ADC);
    start_timer(SAMPLE_TIMER, sample_rate);
}

void chip_microphone_stop(void)
{
    cortex_disable_irq(IRQ_ADC);
    TIMER_STOP(SAMPLE_TIMER) = 1;
    ADC_STOP = 1;
    ADC_ENABLE = 0;
}

uint32_t board_uptime_ms(void) { return uptime_ms; }

void board_serial_write(const uint8_t *bytes, uint8_t count)
{
    while (count-- > 0) {
        UART_TXDRDY = 0;
        UART_TXD = *bytes++;
        while (!UART_TXDRDY) continue;
    }
}

/* By the numbers on the edge connector. The others serve the microphone, the display and I2C. */
int8_t board_pin(uint8_t pin, bool high)
{
    static const uint8_t ports[] = {[1] = 2, [2] = 1, [8] = 18, [12] = 20, [13] = 23, [14] = 22, [15] = 21, [16] = 16};
    if (pin >= sizeof ports || ports[pin] == 0) return -1;
    *(high ? &GPIO_OUTSET : &GPIO_OUTCLR) = 1u << ports[pin];
    GPIO_PIN_CNF(ports[pin]) = PIN_OUTPUT_READABLE;
    chip_settle();
    return GPIO_IN >> ports[pin] & 1;
}

/* The processor halts meanwhile: 46 us for a word, and 22 ms for a page. */
static void program(uint32_t mode, volatile uint32_t *target, uint32_t value)
{
    NVMC_CONFIG = mode;
    chip_await(&NVMC_READY, 1);
    *target = value;
    chip_await(&NVMC_READY, 1);
    NVMC_CONFIG = NVMC_READ;
}

static void erase_page(void *context, uint32_t offset)
{
    (void)context;
    program(NVMC_ERASE, &NVMC_ERASEPAGE, STORE_ADDRESS + offset);
}

static void write_word(void *context, uint32_t offset, uint32_t word)
{
    (void)context;
    program(NVMC_WRITE, &CHIP_REGISTER(STORE_ADDRESS + offset), word);
}

const oido_flash_t *board_flash(void)
{
    static const oido_flash_t flash = {(const uint8_t *)STORE_ADDRESS, STORE_BYTES, PAGE_BYTES, erase_page, write_word, NULL};
    return &flash;
}
