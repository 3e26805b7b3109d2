/* Training reads its features from the code that the chip runs. */
#include "front/oido_front.h"
#include "kernels/oido_kernels.h"
#include "score/oido_vq.h"
#include "training.h"

#include <string.h>

enum { FRONT_WORDS = 1024, HISTORY_WORDS = 256 * OIDO_TAPS / 4 };

size_t train_frames(const uint8_t *model, const int16_t *samples, size_t count, int8_t *frames)
{
    uint32_t memory[FRONT_WORDS];
    oido_arena_t arena = {memory, sizeof memory, 0};
    oido_front_t front = {.analyser = NULL};
    if (oido_container_find(model, oido_analyser_lpc.tag, 0)) front.analyser = &oido_analyser_lpc;
    if (oido_container_find(model, oido_analyser_plp.tag, 0)) front.analyser = &oido_analyser_plp;
    size_t made = 0;
    if (!oido_front_open(&front, model, &arena)) return SIZE_MAX;
    oido_front_reset(&front);
    for (size_t used = 0; used < count;) {
        used += oido_front_fill(&front, samples + used, count - used);
        if (oido_front_full(&front)) {
            oido_front_advance(&front, true);
            memcpy(frames + made++ * front.frame_size, front.frame, front.frame_size);
        }
    }
    return made;
}

/* Brings the history to where the core has it when it scores frame `at`. */
static void advance_to(int8_t *history, const int8_t *frames, size_t count, uint8_t frame_size,
                       uint8_t delay, size_t at)
{
    if (at == 0) oido_vq_prime(history, frames, frame_size);
    for (size_t next = at == 0 ? 0 : at + delay; next <= at + delay; next++) {
        oido_remember(history, frames + (next < count ? next : count - 1) * frame_size, frame_size);
    }
}

void train_project(const int8_t *frames, size_t count, uint8_t frame_size, uint8_t delay,
                   const uint8_t *features, const uint8_t *taps, size_t dims, int8_t *points)
{
    uint32_t words[HISTORY_WORDS];
    int8_t *history = (int8_t *)words;
    for (size_t at = 0; at < count; at++) {
        advance_to(history, frames, count, frame_size, delay, at);
        for (size_t dim = 0; dim < dims; dim++) {
            *points++ = oido_filter(taps + dim * OIDO_TAPS, history + features[dim] * OIDO_TAPS);
        }
    }
}

void train_encode(const uint8_t *model, const int8_t *frames, size_t count, uint8_t frame_size,
                  uint8_t *codes)
{
    uint32_t words[HISTORY_WORDS];
    int8_t *history = (int8_t *)words;
    uint16_t rows;
    const uint8_t *section = oido_vq_open(model, frame_size, &rows);
    for (size_t at = 0; section && at < count; at++) {
        advance_to(history, frames, count, frame_size, oido_vq_delay_frames(section), at);
        oido_vq_cursor_t cursor = oido_vq_begin(section);
        for (uint8_t left = oido_vq_streams(section); left > 0; left--) {
            uint16_t first_row = cursor.first_row;
            *codes++ = (uint8_t)(oido_vq_next(&cursor, history) - first_row);
        }
    }
}
