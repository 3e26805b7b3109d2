/* All of a net's passes but its matrix products. As separate PyTorch operations, each with its own
 * trip through memory, they would take most of all training.
 *
 * Activations are bytes, rounded as on the chip. Products are bfloat16: a float's upper half. Both
 * are widened a tile at a time, since a row of them is too short to fill the vectors. */
#include <stdint.h>
#include <string.h>

#include "kernels/oido_kernels.h"
#include "training.h"
#include "vectorized.h"

enum { TAPS = OIDO_NET_TAPS, HISTORY = TAPS - 1, TOP = OIDO_NET_MOST_ACTIVE };
enum { CLIPPED = 0x80 }; /* in an activation: no gradient passes it */
enum { TILE_ROWS = 16, MOST_WIDTH = 256 };

typedef float tile_t[(TILE_ROWS + HISTORY) * MOST_WIDTH];

static inline void widen(float *restrict values, const uint16_t *restrict halves, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t bits = (uint32_t)halves[i] << 16;
        memcpy(values + i, &bits, sizeof bits);
    }
}

static inline void halve(uint16_t *restrict halves, const float *restrict values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t bits;
        memcpy(&bits, values + i, sizeof bits);
        halves[i] = (uint16_t)((bits + 0x8000) >> 16);
    }
}

static inline void widen_active(float *restrict values, const uint8_t *restrict active, size_t count)
{
    for (size_t i = 0; i < count; i++) values[i] = (float)(active[i] & TOP);
}

/* The values in the tile that starts `at` so many. */
static inline size_t tile_size(size_t at, size_t frames, size_t width)
{
    return frames * width - at < TILE_ROWS * width ? frames * width - at : TILE_ROWS * width;
}

VECTORIZED void train_filter(const uint8_t *restrict active, const float *restrict taps,
                             size_t frames, size_t width, uint16_t *restrict filtered)
{
    tile_t in, out;
    for (size_t at = 0, size; (size = tile_size(at, frames, width)); at += size) {
        widen_active(in, active + at, size + HISTORY * width);
        for (size_t row = 0; row < size; row += width) {
            for (size_t c = 0; c < width; c++) {
                float sum = 0;
                for (size_t t = 0; t < TAPS; t++) sum += in[row + t * width + c] * taps[t * width + c];
                out[row + c] = sum;
            }
        }
        halve(filtered + at, out, size);
    }
}

VECTORIZED void train_filter_back(const uint8_t *restrict active, const float *restrict taps,
                                  const uint16_t *restrict by_filtered, size_t frames, size_t width,
                                  float *restrict by_active, float *restrict by_taps)
{
    tile_t in, by_out = {0}; /* the second starts HISTORY rows earlier */
    float sums[TAPS][MOST_WIDTH] = {{0}}, *fresh = by_out + HISTORY * width;
    for (size_t at = 0, size; (size = tile_size(at, frames + HISTORY, width)); at += size) {
        size_t known = at < frames * width ? tile_size(at, frames, width) : 0;
        widen_active(in, active + at, size);
        if (known) widen(fresh, by_filtered + at, known);
        memset(fresh + known, 0, (size - known) * sizeof(float));
        for (size_t row = 0; row < size; row += width) {
            for (size_t c = 0; c < width; c++) {
                float sum = by_active[at + row + c];
                for (size_t t = 0; t < TAPS; t++) {
                    float gradient = by_out[row + (HISTORY - t) * width + c];
                    sum += gradient * taps[t * width + c];
                    sums[t][c] += gradient * in[row + c];
                }
                by_active[at + row + c] = sum;
            }
        }
        memmove(by_out, by_out + size, HISTORY * width * sizeof(float));
    }
    for (size_t t = 0; t < TAPS; t++) memcpy(by_taps + t * width, sums[t], width * sizeof(float));
}

VECTORIZED void train_moments(const uint16_t *restrict sums, size_t frames, size_t width,
                              float *restrict means, float *restrict variances)
{
    tile_t in;
    float origin[MOST_WIDTH]; /* the first row: squares about it lose little to rounding */
    widen(origin, sums, width);
    for (size_t c = 0; c < width; c++) means[c] = variances[c] = 0;
    for (size_t at = 0, size; (size = tile_size(at, frames, width)); at += size) {
        widen(in, sums + at, size);
        for (size_t row = 0; row < size; row += width) {
            for (size_t c = 0; c < width; c++) {
                float distance = in[row + c] - origin[c];
                means[c] += distance;
                variances[c] += distance * distance;
            }
        }
    }
    for (size_t c = 0; c < width; c++) {
        float mean = means[c] / (float)frames, variance = variances[c] / (float)frames - mean * mean;
        means[c] = origin[c] + mean;
        variances[c] = variance > 0 ? variance : 0;
    }
}

VECTORIZED void train_rectify(const uint8_t *restrict before, const uint16_t *restrict sums,
                              const float *restrict scales, const float *restrict shifts,
                              size_t frames, size_t width, uint8_t *restrict active)
{
    tile_t change;
    for (size_t at = 0, size; (size = tile_size(at, frames, width)); at += size) {
        widen(change, sums + at, size);
        for (size_t row = 0; row < size; row += width) {
            for (size_t c = 0; c < width; c++) change[row + c] = change[row + c] * scales[c] + shifts[c];
        }
        for (size_t i = 0; i < size; i++) {
            float sum = (float)(before[at + i] & TOP) + change[i];
            float rounded = sum > 0 ? sum + 0.5f : CLIPPED;
            active[at + i] = (uint8_t)(int32_t)(sum > TOP ? CLIPPED + TOP : rounded);
        }
    }
}

VECTORIZED void train_rectify_back(const uint8_t *restrict active, const uint16_t *restrict sums,
                                   size_t frames, size_t width, float *restrict by_active,
                                   float *restrict by_scales, float *restrict by_shifts)
{
    tile_t in;
    for (size_t c = 0; c < width; c++) by_scales[c] = by_shifts[c] = 0;
    for (size_t at = 0, size; (size = tile_size(at, frames, width)); at += size) {
        widen(in, sums + at, size);
        for (size_t i = at; i < at + size; i++) by_active[i] *= (float)(active[i] < CLIPPED);
        for (size_t row = 0; row < size; row += width) {
            for (size_t c = 0; c < width; c++) {
                by_scales[c] += by_active[at + row + c] * in[row + c];
                by_shifts[c] += by_active[at + row + c];
            }
        }
    }
}

VECTORIZED void train_scale_back(const float *restrict by_active, const float *restrict terms,
                                 size_t frames, size_t width, uint16_t *restrict sums)
{
    const float *scales = terms, *slopes = terms + width, *constants = slopes + width;
    tile_t tile;
    for (size_t at = 0, size; (size = tile_size(at, frames, width)); at += size) {
        widen(tile, sums + at, size);
        for (size_t row = 0; row < size; row += width) {
            for (size_t c = 0; c < width; c++) {
                float through_moments = tile[row + c] * slopes[c] + constants[c];
                tile[row + c] = by_active[at + row + c] * scales[c] + through_moments;
            }
        }
        halve(sums + at, tile, size);
    }
}
