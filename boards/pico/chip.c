/* Raspberry Pi Pico: an RP2040 at 125 MHz from a 12 MHz crystal. It speaks over USB, and over
 * UART 0 on GP0 (TX) and GP1 (RX). */
#include "queues.h"
#include "rp2040.h"

#define RESETS_RESET CHIP_REGISTER(0x4000C000)
#define RESETS_RESET_DONE CHIP_REGISTER(0x4000C008)
#define XOSC_CTRL CHIP_REGISTER(0x40024000)
#define XOSC_STATUS CHIP_REGISTER(0x40024004)
#define XOSC_STARTUP CHIP_REGISTER(0x4002400C)
#define PLL_SYS 0x40028000u
#define PLL_USB 0x4002C000u
#define PLL_CS(pll) CHIP_REGISTER((pll) + 0x0)
#define PLL_PWR(pll) CHIP_REGISTER((pll) + 0x4)
#define PLL_FBDIV_INT(pll) CHIP_REGISTER((pll) + 0x8)
#define PLL_PRIM(pll) CHIP_REGISTER((pll) + 0xC)
#define CLK_REF_CTRL CHIP_REGISTER(0x40008030)
#define CLK_REF_SELECTED CHIP_REGISTER(0x40008038)
#define CLK_SYS_CTRL CHIP_REGISTER(0x4000803C)
#define CLK_SYS_DIV CHIP_REGISTER(0x40008040)
#define CLK_SYS_SELECTED CHIP_REGISTER(0x40008044)
#define CLK_PERI_CTRL CHIP_REGISTER(0x40008048)
#define CLK_USB_CTRL CHIP_REGISTER(0x40008054)
#define CLK_ADC_CTRL CHIP_REGISTER(0x40008060)
#define WATCHDOG_TICK CHIP_REGISTER(0x4005802C)
#define UART_DR CHIP_REGISTER(0x40034000)
#define UART_FR CHIP_REGISTER(0x40034018)
#define UART_IBRD CHIP_REGISTER(0x40034024)
#define UART_FBRD CHIP_REGISTER(0x40034028)
#define UART_LCR_H CHIP_REGISTER(0x4003402C)
#define UART_CR CHIP_REGISTER(0x40034030)
#define UART_IMSC CHIP_REGISTER(0x40034038)
#define SIO_GPIO_IN CHIP_REGISTER(0xD0000004)
#define SIO_GPIO_OUT_SET CHIP_REGISTER(0xD0000014)
#define SIO_GPIO_OUT_CLR CHIP_REGISTER(0xD0000018)
#define SIO_GPIO_OE_SET CHIP_REGISTER(0xD0000024)

#define XOSC_STABLE (1u << 31)
#define PLL_LOCK (1u << 31)
enum { XOSC_1_TO_15_MHZ = 0xAA0, XOSC_ENABLE = 0xFAB << 12 };
enum { XOSC_64_MS = 3000 }; /* in 256 cycles. The crystals of some boards are slow to start */
enum { PLL_PD = 1, PLL_POSTDIVPD = 1 << 3, PLL_VCOPD = 1 << 5 };
enum { PLL_POSTDIV1_SHIFT = 16, PLL_POSTDIV2_SHIFT = 12 };
enum { REF_FROM_XOSC = 2, SYS_FROM_REF = 0, SYS_FROM_PLL = 1 };
enum { CLK_UNDIVIDED = 1 << 8, CLK_ENABLE = 1 << 11, TICK_ENABLE = 1 << 9, XOSC_MHZ = 12 };
enum { UART_RXFE = 1 << 4, UART_TXFF = 1 << 5, UART_8_BITS_WITH_FIFO = 0x70 };
enum { UART_ON_BOTH_WAYS = 0x301, UART_INT_RX_OR_TIMEOUT = 0x50 };
enum { PIN_TX = 0, PIN_RX = 1, PAD_INPUT_PULLED_UP = 0x5A };
enum { VECTOR_PROGRAM_END = 7 };
enum { ROM_FUNCTIONS_AT = 0x14, ROM_LOOKUP_AT = 0x18 };

/* GP2 to GP17, GP21, GP22, and the LED. The rest serve the UART, the microphones or the board. */
#define FREE_PINS (0xFFFFu << 2 | 3u << 21 | 1u << 25)

volatile line_t client_line;
static volatile uint32_t uptime_ms;

static void on_tick(void)
{
    uptime_ms++;
    usb_invite();
}

static void on_uart(void)
{
    while (!(UART_FR & UART_RXFE)) {
        queue_byte((uint8_t)UART_DR);
        client_line = LINE_UART;
    }
}

extern uint8_t data_end[];

const vector_t vectors[] VECTOR_TABLE = {
    CORE_VECTORS,
    [VECTOR_PROGRAM_END] = {.stack = data_end},
    [VECTOR_SYSTICK] = {on_tick},
    [VECTOR_IRQ(IRQ_USBCTRL)] = {usb_on_interrupt},
    [VECTOR_IRQ(IRQ_DMA_0)] = {microphone_on_dma},
    [VECTOR_IRQ(IRQ_UART0)] = {on_uart},
};

static void await(const volatile uint32_t *status, uint32_t bits)
{
    while ((*status & bits) != bits) continue;
}

void rp2040_reset(uint32_t peripherals)
{
    SET_BITS(RESETS_RESET) = peripherals;
    CLEAR_BITS(RESETS_RESET) = peripherals;
    await(&RESETS_RESET_DONE, peripherals);
}

/* In assembly, since GCC takes so low an address for a null pointer's member. */
static uint32_t rom_halfword(uint32_t address)
{
    __asm__("ldrh %0, [%0]" : "+l"(address));
    return address;
}

rom_function_t rp2040_rom_function(char first, char second)
{
    typedef rom_function_t (*look_up_t)(uint32_t table, uint32_t code);
    look_up_t look_up = (look_up_t)rom_halfword(ROM_LOOKUP_AT);
    return look_up(rom_halfword(ROM_FUNCTIONS_AT), (uint32_t)first | (uint32_t)second << 8);
}

static void start_pll(uint32_t pll, uint32_t times, uint32_t over, uint32_t and_over)
{
    PLL_CS(pll) = 1; /* the crystal, undivided */
    PLL_FBDIV_INT(pll) = times;
    CLEAR_BITS(PLL_PWR(pll)) = PLL_PD | PLL_VCOPD;
    await(&PLL_CS(pll), PLL_LOCK);
    PLL_PRIM(pll) = over << PLL_POSTDIV1_SHIFT | and_over << PLL_POSTDIV2_SHIFT;
    CLEAR_BITS(PLL_PWR(pll)) = PLL_POSTDIVPD;
}

/* After a restart the clocks may be running, so the processor first leaves the PLL. */
static void start_clocks(void)
{
    XOSC_STARTUP = XOSC_64_MS;
    XOSC_CTRL = XOSC_ENABLE | XOSC_1_TO_15_MHZ;
    await(&XOSC_STATUS, XOSC_STABLE);
    CLEAR_BITS(CLK_SYS_CTRL) = SYS_FROM_PLL;
    await(&CLK_SYS_SELECTED, 1u << SYS_FROM_REF);
    CLK_REF_CTRL = REF_FROM_XOSC;
    await(&CLK_REF_SELECTED, 1u << REF_FROM_XOSC);
    WATCHDOG_TICK = TICK_ENABLE | XOSC_MHZ; /* the ROM restarts the chip by the watchdog */

    rp2040_reset(RESET_PLL_SYS | RESET_PLL_USB);
    start_pll(PLL_SYS, 125, 6, 2);
    start_pll(PLL_USB, 100, 5, 5); /* 48 MHz, for the ADC too */

    CLK_SYS_CTRL = SYS_FROM_REF; /* and PLL_SYS as the other source */
    CLK_SYS_DIV = CLK_UNDIVIDED;
    CLK_SYS_CTRL = SYS_FROM_PLL;
    await(&CLK_SYS_SELECTED, 1u << SYS_FROM_PLL);
    CLK_PERI_CTRL = CLK_ENABLE; /* each from its usual source */
    CLK_USB_CTRL = CLK_ENABLE;
    CLK_ADC_CTRL = CLK_ENABLE;
}

static void start_uart(void)
{
    uint32_t divisor_q6 = (4 * CLOCK_HZ + CHIP_BAUD / 2) / CHIP_BAUD;
    UART_IBRD = divisor_q6 / 64;
    UART_FBRD = divisor_q6 % 64;
    UART_LCR_H = UART_8_BITS_WITH_FIFO; /* which also latches the divisor */
    UART_IMSC = UART_INT_RX_OR_TIMEOUT;
    GPIO_PAD(PIN_RX) = PAD_INPUT_PULLED_UP;
    GPIO_CTRL(PIN_TX) = FUNCTION_UART;
    GPIO_CTRL(PIN_RX) = FUNCTION_UART;
    chip_settle(); /* or the pin, still rising, would pass for a client */
    UART_CR = UART_ON_BOTH_WAYS;
    cortex_enable_irq(IRQ_UART0);
}

void chip_init(void)
{
    start_clocks();
    rp2040_reset(RESET_IO_BANK0 | RESET_PADS_BANK0 | RESET_UART0);
    start_uart();
    microphone_init();
    usb_init();
    cortex_start_ticks(CLOCK_HZ / 1000);
}

uint32_t board_uptime_ms(void) { return uptime_ms; }

bool board_line_is_usb(void) { return client_line == LINE_USB && usb_is_open(); }

void board_serial_write(const uint8_t *bytes, uint8_t count)
{
    if (client_line != LINE_UART) usb_write(bytes, count);
    if (board_line_is_usb()) return;
    while (count-- > 0) {
        while (UART_FR & UART_TXFF) continue;
        UART_DR = *bytes++;
    }
}

int8_t board_pin(uint8_t pin, bool high)
{
    if (pin > 31 || !(FREE_PINS >> pin & 1)) return -1;
    *(high ? &SIO_GPIO_OUT_SET : &SIO_GPIO_OUT_CLR) = 1u << pin;
    SIO_GPIO_OE_SET = 1u << pin;
    GPIO_CTRL(pin) = FUNCTION_SIO;
    chip_settle();
    return SIO_GPIO_IN >> pin & 1;
}
