#include "oido_dtw.h"

enum { FRAMES = OIDO_PATTERN_FRAMES, FEATURES = OIDO_PATTERN_FEATURES };
enum { BAND = 8 }; /* the most frames that a path may stray from the diagonal */
enum { WARP_COST = 70 }; /* of a step that is not diagonal */
enum { CHANCE_STEP = 4 };
enum { DIAGONAL, FROM_ABOVE, FROM_LEFT };
#define UNREACHED (INT32_C(1) << 28)

OIDO_INLINE int32_t between(const int8_t *a, const int8_t *b)
{
    int sum = 0;
    OIDO_UNROLL(13)
    for (size_t i = 0; i < FEATURES; i++) sum += a[i] > b[i] ? a[i] - b[i] : b[i] - a[i];
    return sum;
}

/* A diagonal step counts twice, so that every path has the same weight. `steps` may be NULL. */
static int32_t warp(const int8_t *a, const int8_t *b, uint8_t (*steps)[FRAMES])
{
    int32_t row[FRAMES];
    for (size_t j = 0; j < FRAMES; j++) row[j] = UNREACHED;
    for (size_t i = 0; i < FRAMES; i++, a += FEATURES) {
        size_t first = i > BAND ? i - BAND : 0, end = i + BAND < FRAMES ? i + BAND + 1 : FRAMES;
        int32_t left = UNREACHED, corner = first > 0 ? row[first - 1] : i > 0 ? UNREACHED : 0;
        for (size_t j = first; j < end; j++) {
            int32_t cost = between(a, b + j * FEATURES), best = corner + cost;
            uint8_t step = DIAGONAL;
            corner = row[j];
            if (corner + WARP_COST < best) best = corner + WARP_COST, step = FROM_ABOVE;
            if (left + WARP_COST < best) best = left + WARP_COST, step = FROM_LEFT;
            row[j] = left = best + cost;
            if (steps) steps[i][j] = step;
        }
    }
    return row[FRAMES - 1];
}

uint16_t oido_dtw_distance(const int8_t *a, const int8_t *b) { return (uint16_t)(warp(a, b, NULL) / (2 * FRAMES)); }

uint16_t oido_dtw_chance(const int8_t *a, const int8_t *b)
{
    int32_t sum = 0;
    for (size_t i = 1; i < FRAMES; i += CHANCE_STEP) {
        for (size_t j = 2; j < FRAMES; j += CHANCE_STEP) sum += between(a + i * FEATURES, b + j * FEATURES);
    }
    return (uint16_t)(sum / (FRAMES / CHANCE_STEP * (FRAMES / CHANCE_STEP)));
}

void oido_dtw_average(int8_t *mean, uint8_t count, const int8_t *take)
{
    uint8_t steps[FRAMES][FRAMES];
    size_t last = FRAMES - 1;
    warp(mean, take, steps);
    for (size_t i = FRAMES; i-- > 0;) {
        size_t first = last;
        while (steps[i][first] == FROM_LEFT) first--;
        int32_t frames = (int32_t)(last - first + 1);
        for (size_t feature = 0; feature < FEATURES; feature++) {
            int32_t sum = mean[i * FEATURES + feature] * frames * count;
            for (size_t j = first; j <= last; j++) sum += take[j * FEATURES + feature];
            mean[i * FEATURES + feature] = (int8_t)divide_rounded(sum, frames * (count + 1));
        }
        last = steps[i][first] == DIAGONAL ? first - 1 : first;
    }
}
