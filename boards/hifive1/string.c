#include "string.h"

#include <stdint.h>

typedef uint32_t __attribute__((may_alias)) word_t;

static void *copy_upward(void *to, const void *from, size_t count)
{
    uint8_t *out = to;
    const uint8_t *in = from;
    if (((uintptr_t)out | (uintptr_t)in) % sizeof(word_t) == 0) {
        for (; count >= sizeof(word_t); count -= sizeof(word_t)) {
            *(word_t *)(void *)out = *(const word_t *)(const void *)in;
            out += sizeof(word_t);
            in += sizeof(word_t);
        }
    }
    while (count-- > 0) *out++ = *in++;
    return to;
}

void *memcpy(void *restrict to, const void *restrict from, size_t count)
{
    return copy_upward(to, from, count);
}

void *memmove(void *to, const void *from, size_t count)
{
    if ((uintptr_t)to <= (uintptr_t)from) return copy_upward(to, from, count);
    while (count-- > 0) ((uint8_t *)to)[count] = ((const uint8_t *)from)[count];
    return to;
}

void *memset(void *to, int value, size_t count)
{
    for (uint8_t *out = to; count > 0; count--) *out++ = (uint8_t)value;
    return to;
}

int memcmp(const void *left, const void *right, size_t count)
{
    for (const uint8_t *a = left, *b = right; count > 0; count--, a++, b++) {
        if (*a != *b) return *a - *b;
    }
    return 0;
}
