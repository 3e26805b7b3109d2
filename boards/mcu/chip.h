/* What a bare-metal board defines, beside board_uptime_ms, board_serial_write, board_pin and, if it
 * has a store, board_flash. Its interrupts fill the queues in queues.h, and this folder has the rest. */
#ifndef OIDO_CHIP_H
#define OIDO_CHIP_H

#include "board.h"

#define CHIP_BAUD 115200

#define CHIP_REGISTER(address) (*(volatile uint32_t *)(address))

/* Sets up the clocks, the uptime and the UART, and enables interrupts. */
void chip_init(void);

/* Sleeps until queues_have_work(). */
void chip_wait(void);

/* A board with a microphone defines these too. The rate is 8,000 or 16,000. No sample may be
 * queued once chip_microphone_stop has returned. */
void chip_microphone_start(uint16_t sample_rate);
void chip_microphone_stop(void);

/* Waits for a clock to settle, but not for ever: an emulator may lack the register. */
static inline void chip_await(const volatile uint32_t *status, uint32_t bits)
{
    for (uint32_t left = 100000; left > 0 && (*status & bits) != bits; left--) continue;
}

/* Gives a pin time to change, before it is read back. */
static inline void chip_settle(void)
{
    for (volatile uint8_t left = 16; left > 0; left--) continue;
}

/* The stack's high-water mark: free RAM is painted before interrupts are enabled, and what is left
 * of the paint shows how deep the stack has been. */
void stack_paint(void);
size_t stack_peak_bytes(void);

/* With sections.ld, and given a stack: fills .data and .bss, and runs main. */
void startup(void);

#endif
