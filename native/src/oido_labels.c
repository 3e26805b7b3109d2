/* The commands' texts. */
#include "oido_stages.h"

#define LABELS_TAG OIDO_TAG('L', 'A', 'B', 'L')
enum { COUNT_AT = 0, FIRST_LABEL_AT = 2 };

/* Each label is a byte of length, then its text. */
static bool is_whole(const uint8_t *section)
{
    const uint8_t *at = section + FIRST_LABEL_AT, *end = section + oido_section_bytes(section);
    for (uint16_t left = rom_u16(section + COUNT_AT); left > 0; left--) {
        if (at == end || rom_u8(at) >= (size_t)(end - at)) return false;
        at += 1 + rom_u8(at);
    }
    return at == end;
}

const uint8_t *oido_labels_open(const uint8_t *model)
{
    const uint8_t *section = oido_container_find(model, LABELS_TAG, FIRST_LABEL_AT);
    return OIDO_MALFORMED(!section || !is_whole(section)) ? NULL : section;
}

uint16_t oido_label_count(const oido_t *rec)
{
    return (uint16_t)(oido_command_count(rec) + OIDO_WORD_COUNT(rec));
}

size_t oido_label(const oido_t *rec, uint16_t label, size_t offset, char *text, size_t capacity)
{
    const uint8_t *at = rec->labels + FIRST_LABEL_AT;
    size_t length = 0;
    if (label < oido_label_count(rec)) {
        if (OIDO_MATCHER_OF(rec) && label >= oido_command_count(rec)) {
            at = OIDO_MATCHER_OF(rec)->name(rec, (uint16_t)(label - oido_command_count(rec)));
        } else {
            for (; label > 0; label--) at += 1 + rom_u8(at);
        }
        length = rom_u8(at++);
    }
    if (capacity > 0) {
        for (; offset < length && capacity > 1; capacity--) *text++ = (char)rom_u8(at + offset++);
        *text = '\0';
    }
    return length;
}
