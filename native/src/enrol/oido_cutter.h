/* Cuts words that are said alone out of a run of frames, by their energy. */
#ifndef OIDO_CUTTER_H
#define OIDO_CUTTER_H

#include "oido_dtw.h"

enum { OIDO_CUTTER_FRAMES = 128 }; /* a power of two: the longest word, with its pause */

typedef struct {
    int16_t energies_q4[OIDO_CUTTER_FRAMES];
    int8_t cepstra[OIDO_CUTTER_FRAMES][OIDO_PATTERN_CEPSTRA];
    uint8_t next, held;
    bool overflowed; /* frames have been lost since the last cut */
} oido_cutter_t;

/* The loudest sound among the frames held. An age of 0 is the latest frame. */
typedef struct {
    int16_t peak_q4, height_q4; /* the second above the quietest frame */
    uint8_t first_age, last_age;
    bool overlong;
} oido_span_t;

void oido_cutter_reset(oido_cutter_t *cutter);
void oido_cutter_push(oido_cutter_t *cutter, int16_t energy_q4, const int8_t *cepstra, size_t count);

/* Needs a frame. Dips of up to `gap_frames` do not part a word. */
oido_span_t oido_cutter_span(const oido_cutter_t *cutter, uint8_t gap_frames);

void oido_cutter_pattern(const oido_cutter_t *cutter, const oido_span_t *span, int8_t *pattern);

/* Forgets all but the latest frames, which tell the level of the pause. */
void oido_cutter_drop(oido_cutter_t *cutter);

#endif
