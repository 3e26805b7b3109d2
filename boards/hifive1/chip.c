/* HiFive1 Rev B: an FE310-G002, run straight from its 16 MHz crystal. It has no ADC, so its audio
 * comes over UART 0, which goes to the USB bridge. Names are those of the FE310-G002 Manual. */
#include "chip.h"

#include "queues.h"

#define CLINT_MTIME_LOW CHIP_REGISTER(0x0200BFF8)
#define CLINT_MTIME_HIGH CHIP_REGISTER(0x0200BFFC)
#define PLIC_PRIORITY(source) CHIP_REGISTER(0x0C000000 + 4 * (source))
#define PLIC_ENABLE(word) CHIP_REGISTER(0x0C002000 + 4 * (word))
#define PLIC_THRESHOLD CHIP_REGISTER(0x0C200000)
#define PLIC_CLAIM CHIP_REGISTER(0x0C200004)
#define PRCI_HFROSCCFG CHIP_REGISTER(0x10008000)
#define PRCI_HFXOSCCFG CHIP_REGISTER(0x10008004)
#define PRCI_PLLCFG CHIP_REGISTER(0x10008008)
#define PRCI_PLLOUTDIV CHIP_REGISTER(0x1000800C)
#define GPIO_INPUT_VAL CHIP_REGISTER(0x10012000)
#define GPIO_INPUT_EN CHIP_REGISTER(0x10012004)
#define GPIO_OUTPUT_EN CHIP_REGISTER(0x10012008)
#define GPIO_OUTPUT_VAL CHIP_REGISTER(0x1001200C)
#define GPIO_IOF_EN CHIP_REGISTER(0x10012038)
#define GPIO_IOF_SEL CHIP_REGISTER(0x1001203C)
#define UART_TXDATA CHIP_REGISTER(0x10013000)
#define UART_RXDATA CHIP_REGISTER(0x10013004)
#define UART_TXCTRL CHIP_REGISTER(0x10013008)
#define UART_RXCTRL CHIP_REGISTER(0x1001300C)
#define UART_IE CHIP_REGISTER(0x10013010)
#define UART_DIV CHIP_REGISTER(0x10013018)

#define OSCILLATOR_ENABLE (1u << 30)
#define OSCILLATOR_READY (1u << 31)
#define UART_FULL_OR_EMPTY (1u << 31)
#define UART_PINS (1u << 16 | 1u << 17)
#define FREE_PINS (7u << 0 | 3u << 11 | 0x1Fu << 19) /* the rest are unwired, or the radio's */
#define MCAUSE_INTERRUPT (1u << 31)
enum { PLL_SELECT = 1 << 16, PLL_FROM_CRYSTAL = 1 << 17, PLL_BYPASS = 1 << 18, PLL_UNDIVIDED = 1 << 8 };
enum { UART_ENABLE = 1, UART_INT_RXWM = 2, SOURCE_UART = 3 };
enum { MSTATUS_MIE = 1 << 3, MIE_EXTERNAL = 1 << 11 };

#define MTIME_HZ 32768

void boot(void);

/* The bootloader jumps here, and may have left interrupts on. */
__attribute__((naked, section(".boot"))) void boot(void)
{
    __asm__("csrci mstatus, 8\n la sp, stack_top\n tail startup");
}

__attribute__((interrupt, aligned(4))) static void on_trap(void)
{
    uint32_t cause;
    __asm__ volatile("csrr %0, mcause" : "=r"(cause));
    if (!(cause & MCAUSE_INTERRUPT)) {
        /* After a fault, a restart tells the client more than a hang would. */
        __asm__ volatile("csrw mie, zero\n csrw mepc, %0" : : "r"(boot));
        return;
    }
    uint32_t source = PLIC_CLAIM;
    for (uint32_t data; !((data = UART_RXDATA) & UART_FULL_OR_EMPTY);) queue_byte((uint8_t)data);
    PLIC_CLAIM = source;
}

/* The PLL's path may be changed only while the ring oscillator drives the core. */
static void start_clock(void)
{
    PRCI_HFROSCCFG |= OSCILLATOR_ENABLE;
    chip_await(&PRCI_HFROSCCFG, OSCILLATOR_READY);
    PRCI_PLLCFG &= ~(uint32_t)PLL_SELECT;
    PRCI_HFXOSCCFG = OSCILLATOR_ENABLE;
    chip_await(&PRCI_HFXOSCCFG, OSCILLATOR_READY);
    PRCI_PLLCFG |= PLL_FROM_CRYSTAL | PLL_BYPASS;
    PRCI_PLLOUTDIV = PLL_UNDIVIDED;
    PRCI_PLLCFG |= PLL_SELECT;
}

void chip_init(void)
{
    start_clock();

    PLIC_ENABLE(0) = 1u << SOURCE_UART;
    PLIC_ENABLE(1) = 0;
    PLIC_PRIORITY(SOURCE_UART) = 1;
    PLIC_THRESHOLD = 0;

    GPIO_IOF_SEL &= ~UART_PINS;
    GPIO_IOF_EN |= UART_PINS;
    UART_DIV = (CLOCK_HZ + CHIP_BAUD / 2) / CHIP_BAUD - 1;
    UART_TXCTRL = UART_ENABLE;
    UART_RXCTRL = UART_ENABLE;
    UART_IE = UART_INT_RXWM;

    __asm__ volatile("csrw mtvec, %0" : : "r"(on_trap));
    __asm__ volatile("csrw mie, %0" : : "r"(MIE_EXTERNAL));
    __asm__ volatile("csrsi mstatus, %0" : : "i"(MSTATUS_MIE) : "memory");
}

/* A masked interrupt still ends wfi, so none is lost between the test and the sleep. */
void chip_wait(void)
{
    __asm__ volatile("csrci mstatus, %0" : : "i"(MSTATUS_MIE) : "memory");
    if (!queues_have_work()) __asm__ volatile("wfi");
    __asm__ volatile("csrsi mstatus, %0" : : "i"(MSTATUS_MIE) : "memory");
}

uint32_t board_uptime_ms(void)
{
    uint32_t high, low;
    do {
        high = CLINT_MTIME_HIGH;
        low = CLINT_MTIME_LOW;
    } while (high != CLINT_MTIME_HIGH);
    return (uint32_t)(((uint64_t)high << 32 | low) * 1000 / MTIME_HZ);
}

void board_serial_write(const uint8_t *bytes, uint8_t count)
{
    while (count-- > 0) {
        while (UART_TXDATA & UART_FULL_OR_EMPTY) continue;
        UART_TXDATA = *bytes++;
    }
}

/* By the chip's GPIO numbers. */
int8_t board_pin(uint8_t pin, bool high)
{
    uint32_t bit = pin < 32 ? FREE_PINS & 1u << pin : 0;
    if (!bit) return -1;
    GPIO_OUTPUT_VAL = high ? GPIO_OUTPUT_VAL | bit : GPIO_OUTPUT_VAL & ~bit;
    GPIO_IOF_EN &= ~bit;
    GPIO_INPUT_EN |= bit;
    GPIO_OUTPUT_EN |= bit;
    chip_settle();
    return (GPIO_INPUT_VAL & bit) != 0;
}
