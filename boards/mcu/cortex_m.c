#include "cortex_m.h"

#include "queues.h"

#define NVIC_ISER(irq) CHIP_REGISTER(0xE000E100 + (irq) / 32 * 4)
#define NVIC_ICER(irq) CHIP_REGISTER(0xE000E180 + (irq) / 32 * 4)
#define NVIC_ICPR(irq) CHIP_REGISTER(0xE000E280 + (irq) / 32 * 4)
#define SYST_CSR CHIP_REGISTER(0xE000E010)
#define SYST_RVR CHIP_REGISTER(0xE000E014)
#define SYST_CVR CHIP_REGISTER(0xE000E018)
#define SYST_INTERRUPT_ON_CPU_CLOCK 7
#define SCB_AIRCR CHIP_REGISTER(0xE000ED0C)
#define AIRCR_SYSTEM_RESET 0x05FA0004

void cortex_restart(void)
{
    SCB_AIRCR = AIRCR_SYSTEM_RESET;
    for (;;) continue;
}

void cortex_start_ticks(uint32_t cycles)
{
    SYST_RVR = cycles - 1;
    SYST_CVR = 0;
    SYST_CSR = SYST_INTERRUPT_ON_CPU_CLOCK;
}

void cortex_enable_irq(unsigned number)
{
    NVIC_ICPR(number) = 1u << number % 32;
    NVIC_ISER(number) = 1u << number % 32;
}

void cortex_disable_irq(unsigned number)
{
    NVIC_ICER(number) = 1u << number % 32;
    __asm__ volatile("dsb\n isb" ::: "memory");
}

/* A masked interrupt still ends wfi, so none is lost between the test and the sleep. */
void chip_wait(void)
{
    for (bool woken = false; !woken;) {
        __asm__ volatile("cpsid i" ::: "memory");
        woken = queues_have_work();
        if (!woken) __asm__ volatile("wfi");
        __asm__ volatile("cpsie i\n isb" ::: "memory");
    }
}
