#include "oido_labels.h"

enum { COUNT_AT = 0, FIRST_LABEL_AT = 2 };

/* Each label is a byte of length, then its text. */
const uint8_t *oido_labels_open(const uint8_t *model)
{
    uint32_t bytes, at = FIRST_LABEL_AT;
    const uint8_t *section = oido_container_find(model, OIDO_TAG('L', 'A', 'B', 'L'), FIRST_LABEL_AT, &bytes);
    if (!section || rom_u16(section + COUNT_AT) == 0) return NULL;
    for (uint16_t left = rom_u16(section + COUNT_AT); left > 0; left--) {
        if (at >= bytes) return NULL;
        at += 1u + rom_u8(section + at);
    }
    return at == bytes ? section : NULL;
}

uint16_t oido_label_count(const oido_t *rec) { return rom_u16(rec->labels + COUNT_AT); }

size_t oido_label(const oido_t *rec, uint16_t label, size_t offset, char *text, size_t capacity)
{
    const uint8_t *at = rec->labels + FIRST_LABEL_AT;
    size_t length = 0;
    if (label < oido_label_count(rec)) {
        for (; label > 0; label--) at += 1 + rom_u8(at);
        length = rom_u8(at++);
    }
    if (capacity > 0) {
        for (; offset < length && capacity > 1; capacity--) *text++ = (char)rom_u8(at + offset++);
        *text = '\0';
    }
    return length;
}
