#include "oido_vq.h"

#include <string.h>

#include "oido_kernels.h"

enum { STREAMS_AT = 0, DELAY_FRAMES_AT = 1, FIRST_STREAM_AT = 4 };
enum { DIMS_AT = 0, CODES_AT = 1, FEATURES_AT = 2 };
enum { MAX_DIMS = 16, TAP_BITS = 6 };

static size_t taps_at(uint8_t dims) { return (size_t)round_up4(FEATURES_AT + (uint32_t)dims); }

const uint8_t *oido_vq_open(const uint8_t *model, uint8_t frame_size, uint16_t *rows)
{
    uint32_t bytes, at = FIRST_STREAM_AT;
    const uint8_t *section = oido_container_find(model, OIDO_TAG('V', 'Q', ' ', ' '), FIRST_STREAM_AT, &bytes);
    if (!section || oido_vq_delay_frames(section) >= OIDO_TAPS) return NULL;
    uint8_t streams = oido_vq_streams(section);
    if (streams == 0 || streams > OIDO_MAX_STREAMS) return NULL;
    for (*rows = 0; streams > 0; streams--) {
        if (bytes - at < FEATURES_AT) return NULL;
        const uint8_t *stream = section + at;
        uint8_t dims = rom_u8(stream + DIMS_AT), codes = rom_u8(stream + CODES_AT);
        if (dims == 0 || dims > MAX_DIMS || codes == 0 || codes % 4 != 0) return NULL;
        size_t codebook_at = taps_at(dims) + (size_t)dims * OIDO_TAPS;
        size_t end = codebook_at + (size_t)dims * codes;
        if (bytes - at < end) return NULL;
        for (uint8_t dim = 0; dim < dims; dim++) {
            if (rom_u8(stream + FEATURES_AT + dim) >= frame_size) return NULL;
        }
        for (size_t i = codebook_at; i < end; i++) {
            if (rom_i8(stream + i) < -OIDO_VQ_LIMIT - 1 || rom_i8(stream + i) > OIDO_VQ_LIMIT) return NULL;
        }
        at += (uint32_t)end;
        *rows = (uint16_t)(*rows + codes);
    }
    return at == bytes ? section : NULL;
}

uint8_t oido_vq_streams(const uint8_t *section) { return rom_u8(section + STREAMS_AT); }
uint8_t oido_vq_delay_frames(const uint8_t *section) { return rom_u8(section + DELAY_FRAMES_AT); }

void oido_vq_prime(int8_t *history, const int8_t *frame, uint8_t frame_size)
{
    for (size_t i = 0; i < frame_size; i++) memset(history + i * OIDO_TAPS, frame[i], OIDO_TAPS);
}

void oido_vq_push(int8_t *history, const int8_t *frame, uint8_t frame_size)
{
    for (size_t i = 0; i < frame_size; i++, history += OIDO_TAPS) {
        int8_t newer = frame[i];
        for (size_t age = 0; age < OIDO_TAPS; age++) {
            int8_t older = history[age];
            history[age] = newer;
            newer = older;
        }
    }
}

oido_vq_cursor_t oido_vq_begin(const uint8_t *section)
{
    return (oido_vq_cursor_t){section + FIRST_STREAM_AT, 0};
}

int8_t oido_vq_project(const uint8_t *taps, const int8_t *history)
{
    int16_t value = (int16_t)round_off(oido_filter(taps, history), TAP_BITS);
    return (int8_t)clamp16(value, -OIDO_VQ_LIMIT - 1, OIDO_VQ_LIMIT);
}

uint16_t oido_vq_next(oido_vq_cursor_t *cursor, const int8_t *history)
{
    const uint8_t *stream = cursor->stream;
    uint8_t dims = rom_u8(stream + DIMS_AT), codes = rom_u8(stream + CODES_AT);
    const uint8_t *at = stream + taps_at(dims);
    int8_t point[MAX_DIMS];
    size_t dim = 0;
    do {
        point[dim] = oido_vq_project(at, history + rom_u8(stream + FEATURES_AT + dim) * OIDO_TAPS);
        at += OIDO_TAPS;
    } while (++dim < dims);
    uint16_t row = (uint16_t)(cursor->first_row + oido_nearest(point, dims, at, codes));
    cursor->stream = at + dims * codes;
    cursor->first_row = (uint16_t)(cursor->first_row + codes);
    return row;
}
