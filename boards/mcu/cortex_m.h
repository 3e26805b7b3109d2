/* What all Cortex-M chips have in common. */
#ifndef OIDO_CORTEX_M_H
#define OIDO_CORTEX_M_H

#include "chip.h"

typedef union {
    void (*handler)(void);
    void *stack;
} vector_t;

extern uint8_t stack_top[];

/* A board's table is `const vector_t vectors[] VECTOR_TABLE = {CORE_VECTORS, ...}`. */
#define VECTOR_TABLE __attribute__((section(".boot"), used))
#define CORE_VECTORS {.stack = stack_top}, {startup}, {cortex_restart}, {cortex_restart}
#define VECTOR_SYSTICK 15
#define VECTOR_IRQ(number) (16 + (number))

/* After a fault, a restart tells the client more than a hang would. */
void cortex_restart(void);

/* Raises VECTOR_SYSTICK once in so many cycles. */
void cortex_start_ticks(uint32_t cycles);

void cortex_enable_irq(unsigned number);

/* The handler does not run once this has returned, even if it was pending. */
void cortex_disable_irq(unsigned number);

#endif
