/* From reset to main, for boards that link with sections.ld. */
#ifndef OIDO_STARTUP_H
#define OIDO_STARTUP_H

/* Needs only a stack. It fills .data and .bss, and never returns. */
void startup(void);

#endif
