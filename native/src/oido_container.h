/* The model file's header and tagged sections (docs/model-format.md), and the working memory. */
#ifndef OIDO_CONTAINER_H
#define OIDO_CONTAINER_H

#include "oido_fixed.h"

#define OIDO_TAG(a, b, c, d) \
    ((uint32_t)(a) | (uint32_t)(b) << 8 | (uint32_t)(c) << 16 | (uint32_t)(d) << 24)

/* Marks a check of a section's contents. Firmware whose one model this same code has validated on
 * the PC may leave them out, with -DOIDO_TRUST_MODEL: the CRC still shows that it is that model. */
#ifdef OIDO_TRUST_MODEL
#define OIDO_MALFORMED(condition) (false && (condition))
#else
#define OIDO_MALFORMED(condition) (condition)
#endif

/* Checks the magic, version, size and CRC, and that the sections fill the file exactly. */
oido_err_t oido_container_check(const uint8_t *model, size_t bytes);

/* A checked model's section, or NULL if it is absent or below `least_bytes`. */
const uint8_t *oido_container_find(const uint8_t *model, uint32_t tag, uint8_t least_bytes);

/* The length that stands just before a section. In a checked model it fits a size_t. */
OIDO_INLINE size_t oido_section_bytes(const uint8_t *section)
{
    return SIZE_MAX > UINT16_MAX ? (size_t)rom_u32(section - 4) : rom_u16(section - 4);
}

uint32_t oido_container_crc(const uint8_t *model);
uint32_t oido_crc32(const uint8_t *at, const uint8_t *end);

/* Hands out the caller's memory. Past its capacity it only counts. */
typedef struct {
    uint32_t *words;
    size_t capacity_bytes;
    uint32_t used_bytes;
} oido_arena_t;

/* Each piece follows the last, at the next multiple of 4 bytes. */
void *oido_arena_take(oido_arena_t *arena, uint16_t count, uint16_t bytes_each);

#endif
