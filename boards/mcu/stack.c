#include "chip.h"

#include <stdint.h>

#define PAINT 0xC5
#define WATCHED_BYTES 2048u /* searching all of a large RAM would hold up the microphone */
#define OWN_FRAME_BYTES 16u

extern uint8_t bss_end[], stack_top[]; /* from the linker */

static uintptr_t lowest_watched(void)
{
    uintptr_t lowest = (uintptr_t)stack_top - WATCHED_BYTES;
    return lowest > (uintptr_t)bss_end ? lowest : (uintptr_t)bss_end;
}

void stack_paint(void)
{
    uint8_t here;
    for (uintptr_t at = lowest_watched(); at < (uintptr_t)&here - OWN_FRAME_BYTES; at++) {
        *(volatile uint8_t *)at = PAINT;
    }
}

size_t stack_peak_bytes(void)
{
    uintptr_t at = lowest_watched();
    while (*(volatile uint8_t *)at == PAINT) at++;
    return (uintptr_t)stack_top - at;
}
