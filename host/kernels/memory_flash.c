/* Memory in place of a chip's flash, so that the PC enrols words by the chip's code. */
#include <string.h>

#include "oido_enroll.h"
#include "training.h"

enum { PAGE_BYTES = 1024 };

static void erase_page(void *bytes, uint32_t offset) { memset((uint8_t *)bytes + offset, 0xFF, PAGE_BYTES); }

static void write_word(void *bytes, uint32_t offset, uint32_t word)
{
    for (size_t at = offset; at < offset + 4; at++, word >>= 8) ((uint8_t *)bytes)[at] = (uint8_t)word;
}

void memory_flash(oido_flash_t *flash, uint8_t *bytes, uint32_t count)
{
    *flash = (oido_flash_t){bytes, count, PAGE_BYTES, erase_page, write_word, bytes};
}
