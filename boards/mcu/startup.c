#include "chip.h"

#include <stdint.h>
#include <string.h>

extern uint8_t data_image[], data_start[], data_end[], bss_end[];

int main(void);

void startup(void)
{
    memcpy(data_start, data_image, (uintptr_t)data_end - (uintptr_t)data_start);
    memset(data_end, 0, (uintptr_t)bss_end - (uintptr_t)data_end);
    main();
}
