/* The stack's high-water mark: free RAM is painted at reset, and what is left of the paint shows
 * how deep the stack has been. */
#ifndef OIDO_STACK_H
#define OIDO_STACK_H

#include <stddef.h>

/* Call it before interrupts are enabled. */
void stack_paint(void);

size_t stack_peak_bytes(void);

#endif
