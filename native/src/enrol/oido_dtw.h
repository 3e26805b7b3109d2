/* Dynamic time warping between patterns: words resampled to a fixed number of frames. */
#ifndef OIDO_DTW_H
#define OIDO_DTW_H

#include "../oido_fixed.h"

/* A frame is the energy below the word's peak, in Q3, and the first cepstra. */
enum { OIDO_PATTERN_FRAMES = 20, OIDO_PATTERN_CEPSTRA = 12, OIDO_PATTERN_FEATURES = 1 + OIDO_PATTERN_CEPSTRA };
enum { OIDO_PATTERN_BYTES = OIDO_PATTERN_FRAMES * OIDO_PATTERN_FEATURES };

/* The mean city-block distance between the frames on the best path. */
uint16_t oido_dtw_distance(const int8_t *a, const int8_t *b);

/* The same between frames taken at random, which is what an unrelated sound would get. */
uint16_t oido_dtw_chance(const int8_t *a, const int8_t *b);

/* Moves the mean of `count` takes toward one more, aligned with it. */
void oido_dtw_average(int8_t *mean, uint8_t count, const int8_t *take);

#endif
