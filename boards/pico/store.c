/* Enrolled words, at the top of the flash. While the boot ROM writes it, none of it can be read.
 * Interrupts run on meanwhile, since all their code and constants are in RAM. */
#include <string.h>

#include "rp2040.h"

#define SSI_SSIENR CHIP_REGISTER(0x18000008)
#define SSI_BAUDR CHIP_REGISTER(0x18000014)
#define XIP_BASE 0x10000000u
#define STORE_OFFSET (2048u * 1024 - STORE_BYTES)

enum { SECTOR_BYTES = 4096, PAGE_BYTES = 256, BLOCK_BYTES = 1 << 16, BLOCK_ERASE = 0xD8 };

static void call_rom(char first, char second) { rp2040_rom_function(first, second)(0, 0, 0, 0); }

static uint32_t unmap_flash(void)
{
    uint32_t divisor = SSI_BAUDR;
    __asm__ volatile("dsb" ::: "memory");
    call_rom('I', 'F'); /* connect_internal_flash */
    call_rom('E', 'X'); /* flash_exit_xip */
    return divisor;
}

/* The ROM maps it as boot.c did, but at a slower clock. */
static void map_flash(uint32_t divisor)
{
    call_rom('F', 'C'); /* flash_flush_cache */
    call_rom('C', 'X'); /* flash_enter_cmd_xip */
    SSI_SSIENR = 0;
    SSI_BAUDR = divisor;
    SSI_SSIENR = 1;
}

static void erase_page(void *context, uint32_t offset)
{
    uint32_t divisor = unmap_flash();
    (void)context;
    rp2040_rom_function('R', 'E')(STORE_OFFSET + offset, SECTOR_BYTES, BLOCK_BYTES, BLOCK_ERASE);
    map_flash(divisor);
}

/* The ROM writes whole pages, in which a bit of 1 changes nothing. */
static void write_word(void *context, uint32_t offset, uint32_t word)
{
    uint32_t page[PAGE_BYTES / 4], within = offset % PAGE_BYTES;
    (void)context;
    memset(page, 0xFF, sizeof page);
    page[within / 4] = word;
    uint32_t divisor = unmap_flash();
    rp2040_rom_function('R', 'P')(STORE_OFFSET + offset - within, (uint32_t)page, PAGE_BYTES, 0);
    map_flash(divisor);
}

const oido_flash_t *board_flash(void)
{
    static const oido_flash_t flash = {(const uint8_t *)(XIP_BASE + STORE_OFFSET), STORE_BYTES,
                                       SECTOR_BYTES, erase_page, write_word, NULL};
    return &flash;
}
