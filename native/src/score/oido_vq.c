#include "oido_vq.h"

#include <string.h>

#define VQ_TAG OIDO_TAG('V', 'Q', ' ', ' ')
enum { STREAMS_AT = 0, DELAY_FRAMES_AT = 1, FIRST_STREAM_AT = 4 };

static bool is_whole(const uint8_t *section, uint8_t frame_size, uint16_t *rows)
{
    uint8_t streams = oido_vq_streams(section);
    if (streams == 0 || streams > OIDO_MAX_STREAMS) return false;
    if (oido_vq_delay_frames(section) >= OIDO_TAPS) return false;
    const uint8_t *stream = section + FIRST_STREAM_AT;
    size_t left = oido_section_bytes(section) - FIRST_STREAM_AT;
    for (*rows = 0; streams > 0; streams--) {
        if (left < OIDO_STREAM_FEATURES_AT) return false;
        uint8_t dims = rom_u8(stream + OIDO_STREAM_DIMS_AT), codes = rom_u8(stream + OIDO_STREAM_CODES_AT);
        if (dims == 0 || dims > OIDO_MAX_DIMS || codes == 0 || codes % 4 != 0) return false;
        size_t codebook_at = oido_stream_taps_at(dims) + (size_t)dims * OIDO_TAPS;
        size_t end = codebook_at + (size_t)dims * codes;
        if (left < end) return false;
        for (uint8_t dim = 0; dim < dims; dim++) {
            if (rom_u8(stream + OIDO_STREAM_FEATURES_AT + dim) >= frame_size) return false;
        }
        for (size_t i = codebook_at; i < end; i++) {
            int8_t value = rom_i8(stream + i);
            if (value < -OIDO_VQ_LIMIT - 1 || value > OIDO_VQ_LIMIT) return false;
        }
        stream += end;
        left -= end;
        *rows = (uint16_t)(*rows + codes);
    }
    return left == 0;
}

const uint8_t *oido_vq_open(const uint8_t *model, uint8_t frame_size, uint16_t *rows)
{
    const uint8_t *section = oido_container_find(model, VQ_TAG, FIRST_STREAM_AT);
    return OIDO_MALFORMED(!section || !is_whole(section, frame_size, rows)) ? NULL : section;
}

uint8_t oido_vq_streams(const uint8_t *section) { return rom_u8(section + STREAMS_AT); }
uint8_t oido_vq_delay_frames(const uint8_t *section) { return rom_u8(section + DELAY_FRAMES_AT); }

void oido_vq_prime(int8_t *history, const int8_t *frame, uint8_t frame_size)
{
    for (size_t i = 0; i < frame_size; i++) memset(history + i * OIDO_TAPS, frame[i], OIDO_TAPS);
}

oido_vq_cursor_t oido_vq_begin(const uint8_t *section)
{
    return (oido_vq_cursor_t){section + FIRST_STREAM_AT, 0};
}

uint16_t oido_vq_next(oido_vq_cursor_t *cursor, const int8_t *history)
{
    size_t row;
    oido_quantize(&row, 1, cursor, history, 1);
    return (uint16_t)row;
}
