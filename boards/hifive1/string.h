/* Debian's RISC-V compiler comes with no C library. GCC itself may call any of these four. */
#ifndef OIDO_STRING_H
#define OIDO_STRING_H

#include <stddef.h>

void *memcpy(void *restrict to, const void *restrict from, size_t count);
void *memmove(void *to, const void *from, size_t count);
void *memset(void *to, int value, size_t count);
int memcmp(const void *left, const void *right, size_t count);

#endif
