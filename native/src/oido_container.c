#include "oido_container.h"

enum { MAGIC_AT = 0, VERSION_AT = 4, SIZE_AT = 8, CRC_AT = 12, HEADER_BYTES = 16 };
enum { TAG_AT = 0, LENGTH_AT = 4, SECTION_HEADER_BYTES = 8 };

/* The CRC-32 of zlib, bit by bit: it runs once, so it is not worth a table. */
uint32_t oido_crc32(const uint8_t *at, const uint8_t *end)
{
    uint32_t crc = UINT32_MAX;
    while (at < end) {
        crc ^= rom_u8(at++);
        for (uint8_t bit = 0; bit < 8; bit++) {
            bool odd = crc & 1;
            crc >>= 1;
            if (odd) crc ^= UINT32_C(0xEDB88320);
        }
    }
    return ~crc;
}

/* A field of 32 bits, saturated where a size_t has 16. */
OIDO_SHARED size_t read_size(const uint8_t *at)
{
    uint32_t value = rom_u32(at);
    return (size_t)value == value ? (size_t)value : SIZE_MAX;
}

oido_err_t oido_container_check(const uint8_t *model, size_t bytes)
{
    if ((uintptr_t)model % 4 != 0) return OIDO_ERR_ALIGNMENT;
    if (!model || bytes < 4 || rom_u32(model + MAGIC_AT) != OIDO_TAG('O', 'I', 'D', 'O')) {
        return OIDO_ERR_NOT_A_MODEL;
    }
    if (bytes < HEADER_BYTES) return OIDO_ERR_TRUNCATED;
    size_t version = read_size(model + VERSION_AT);
    if (OIDO_MALFORMED(version == 0)) return OIDO_ERR_MALFORMED;
    if (version > OIDO_FORMAT_VERSION) return OIDO_ERR_VERSION;
    size_t size = read_size(model + SIZE_AT);
    if (size > bytes) return OIDO_ERR_TRUNCATED;
    if (size < HEADER_BYTES || OIDO_MALFORMED(size % 4 != 0)) return OIDO_ERR_MALFORMED;
    if (oido_crc32(model + HEADER_BYTES, model + size) != oido_container_crc(model)) {
        return OIDO_ERR_CHECKSUM;
    }
    for (size_t left = size - HEADER_BYTES; OIDO_MALFORMED(left > 0);) {
        if (left < SECTION_HEADER_BYTES) return OIDO_ERR_MALFORMED;
        size_t length = read_size(model + size - left + LENGTH_AT);
        left -= SECTION_HEADER_BYTES;
        if (length > left) return OIDO_ERR_MALFORMED;
        left -= round_up4(length);
    }
    return OIDO_OK;
}

const uint8_t *oido_container_find(const uint8_t *model, uint32_t tag, uint8_t least_bytes)
{
    const uint8_t *end = model + rom_u32(model + SIZE_AT);
    for (const uint8_t *at = model + HEADER_BYTES; at < end;) {
        const uint8_t *payload = at + SECTION_HEADER_BYTES;
        size_t bytes = oido_section_bytes(payload);
        bool is_short = OIDO_MALFORMED(bytes < least_bytes);
        if (rom_u32(at + TAG_AT) == tag) return is_short ? NULL : payload;
        at = payload + round_up4(bytes);
    }
    return NULL;
}

uint32_t oido_container_crc(const uint8_t *model) { return rom_u32(model + CRC_AT); }

void *oido_arena_take(oido_arena_t *arena, uint16_t count, uint16_t bytes_each)
{
    uint32_t bytes = (uint32_t)count * bytes_each;
    uint32_t used = (arena->used_bytes + bytes + 3) & ~UINT32_C(3);
    size_t start = (size_t)arena->used_bytes;
    arena->used_bytes = used;
    if (!arena->words || used > arena->capacity_bytes) return NULL;
    return (uint8_t *)arena->words + start;
}
