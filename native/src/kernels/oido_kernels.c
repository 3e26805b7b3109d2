/* The inner loops in plain C. A chip's header may define a twin of any of them, which gives the
 * same bits, and says so with a TUNED_ macro. -DOIDO_PLAIN_C leaves all the twins out. */
#include "oido_kernels.h"

#if defined(OIDO_KERNELS_AVR)
#include "oido_kernels_avr.h"
#elif defined(OIDO_KERNELS_DSP)
#include "oido_kernels_dsp.h"
#elif defined(OIDO_KERNELS_THUMB1)
#include "oido_kernels_thumb1.h"
#endif

/* ---- Samples ---- */

#ifndef TUNED_DIFFERENCE
void oido_difference(int16_t *out, const int16_t *in, uint16_t count, int16_t previous)
{
    int32_t earlier = previous;
    for (size_t i = 0; i < count; i++) {
        int32_t change = in[i] - earlier;
        earlier = in[i];
        out[i] = OIDO_RARELY(change != (int16_t)change) ? saturate16(change) : (int16_t)change;
    }
}
#endif

#ifndef TUNED_COPY
void oido_copy(int16_t *to, const int16_t *from, uint16_t count)
{
    for (const int16_t *end = from + count; from != end; from += 8, to += 8) {
        OIDO_UNROLL(4)
        for (size_t i = 0; i < 8; i += 2) put_pair(to + i, ram_pair(from + i));
    }
}

void oido_copy_rom(int16_t *to, const uint8_t *from, uint16_t count)
{
    for (const int16_t *end = to + count; to != end; from += 16, to += 8) {
        OIDO_UNROLL(4)
        for (size_t i = 0; i < 8; i += 2) put_pair(to + i, rom_u32(from + 2 * i));
    }
}
#endif

#ifndef TUNED_MAGNITUDES
/* Has the highest bit of the largest magnitude: the first that differs from the bit above it. */
OIDO_INLINE uint16_t magnitudes(const int16_t *samples, uint16_t count)
{
    uint32_t changes = 0;
    for (const int16_t *end = samples + count; samples != end; samples += 8) {
        OIDO_UNROLL(4)
        for (size_t i = 0; i < 8; i += 2) changes |= ram_pair(samples + i) ^ ram_pair(samples + i) << 1;
    }
    return (uint16_t)(changes | changes >> 16) >> 1;
}
#endif

uint16_t oido_magnitude_bits(const int16_t *samples, uint16_t count)
{
    unsigned bits = magnitudes(samples, count);
    while (bits & (bits + 1)) bits |= bits >> 1;
    return (uint16_t)bits;
}

#ifndef TUNED_WINDOW
void oido_window(int16_t *samples, uint16_t count, const uint8_t *half_window, uint8_t shift)
{
    for (int16_t *back = samples + count - 4; samples < back; samples += 4, back -= 4, half_window += 8) {
        OIDO_UNROLL(4)
        for (size_t i = 0; i < 4; i++) {
            int32_t weight_q16 = (int32_t)rom_u16(half_window + 2 * i) << shift;
            samples[i] = (int16_t)(samples[i] * weight_q16 >> 16);
            back[3 - i] = (int16_t)(back[3 - i] * weight_q16 >> 16);
        }
    }
}
#endif

/* ---- The FFT ---- */

/* int is the fastest type that holds 16 bits on every chip. */
typedef struct {
    int re, im;
} complex_t;

OIDO_INLINE complex_t load(const oido_bin_t *bin) { return (complex_t){bin->z.re, bin->z.im}; }
OIDO_INLINE complex_t sum(complex_t a, complex_t b) { return (complex_t){a.re + b.re, a.im + b.im}; }
OIDO_INLINE complex_t less(complex_t a, complex_t b) { return (complex_t){a.re - b.re, a.im - b.im}; }
OIDO_INLINE complex_t half(complex_t a) { return (complex_t){a.re >> 1, a.im >> 1}; }
OIDO_INLINE complex_t times_minus_i(complex_t a) { return (complex_t){a.im, -a.re}; }

OIDO_INLINE void store(oido_bin_t *bin, complex_t a)
{
    bin->z.re = (int16_t)a.re;
    bin->z.im = (int16_t)a.im;
}

/* Half of `a`, turned clockwise by `angle` steps. */
OIDO_INLINE complex_t half_turned(complex_t a, size_t angle)
{
    int32_t cos_q15 = rom_word(oido_twiddles_q15 + 2 * angle);
    int32_t sin_q15 = rom_word(oido_twiddles_q15 + 2 * angle + 1);
    return (complex_t){(int)((a.re * cos_q15 + a.im * sin_q15) >> 16),
                       (int)((a.im * cos_q15 - a.re * sin_q15) >> 16)};
}

#ifndef TUNED_FFT
#ifndef TUNED_RADIX4
/* Decimation in frequency. The middle outputs swap, which leaves bit-reversed order. */
OIDO_INLINE void butterfly(oido_bin_t *at, size_t quarter, size_t angle)
{
    complex_t a = load(at), c = load(at + 2 * quarter);
    complex_t even = half(sum(a, c)), odd = half(less(a, c));
    complex_t b = load(at + quarter), d = load(at + 3 * quarter);
    complex_t even2 = half(sum(b, d)), odd2 = times_minus_i(half(less(b, d)));
    complex_t y1 = sum(odd, odd2), y2 = less(even, even2), y3 = less(odd, odd2);
    store(at, half(sum(even, even2)));
    store(at + quarter, angle ? half_turned(y2, 2 * angle) : half(y2));
    store(at + 2 * quarter, angle ? half_turned(y1, angle) : half(y1));
    store(at + 3 * quarter, angle ? half_turned(y3, 3 * angle) : half(y3));
}

/* Blocks of four quarters, over each of which the angle rises by `step` to a quarter turn. */
OIDO_INLINE void radix4_pass(oido_bin_t *at, size_t points, size_t quarter, size_t step)
{
    for (oido_bin_t *end = at + points; at != end; at += 3 * quarter) {
        butterfly(at++, quarter, 0);
        for (size_t angle = step; angle < OIDO_CIRCLE / 4; angle += step) butterfly(at++, quarter, angle);
    }
}
#endif

#ifndef TUNED_RADIX2
OIDO_INLINE void radix2_pass(oido_bin_t *at, size_t points)
{
    for (oido_bin_t *end = at + points; at != end; at += 2) {
        complex_t a = load(at), b = load(at + 1);
        store(at, half(sum(a, b)));
        store(at + 1, half(less(a, b)));
    }
}
#endif

void oido_fft(oido_bin_t *bins, uint16_t points)
{
    size_t span = points, step = points == OIDO_CIRCLE / 2 ? 2 : 4;
    for (; span >= 4; span /= 4, step *= 4) radix4_pass(bins, points, span / 4, step);
    if (span == 2) radix2_pass(bins, points);
}
#endif

#ifndef TUNED_POWER
#ifndef TUNED_UNTANGLE_OCTAVE
#ifndef TUNED_UNTANGLE
OIDO_INLINE uint32_t squared(complex_t a)
{
    return (uint32_t)((int32_t)a.re * a.re + (int32_t)a.im * a.im);
}

/* The powers of a bin below the middle of the spectrum, and of its mirror image. */
OIDO_INLINE void untangle(oido_bin_t *low, oido_bin_t *high, size_t angle)
{
    complex_t a = load(low), b = {high->z.re, -high->z.im};
    complex_t even = half(sum(a, b)), odd = times_minus_i(half_turned(less(a, b), angle));
    high->power = squared(less(even, odd));
    low->power = squared(sum(even, odd));
}
#endif

OIDO_INLINE void untangle_octave(oido_bin_t *bins, const uint8_t *angles, size_t count)
{
    for (size_t i = 0; i < count; i += 2) untangle(bins + i, bins + (count - 1 - i), rom_u8(angles + i));
}
#endif

/* In bit-reversed order, mirror images lie at opposite ends of the same octave of places. */
void oido_power(oido_bin_t *bins, uint16_t points)
{
    for (size_t first = 1; first < points; first *= 2) {
        untangle_octave(bins + first, oido_reversed_bits + first, first);
    }
}
#endif

/* ---- Bands and cepstra ---- */

#ifndef TUNED_BAND_LEVELS
#ifndef TUNED_LOG
OIDO_SHARED int16_t log2_q4(uint32_t power)
{
    int exponent = 31;
    power |= 1;
    if (power >> 16 == 0) power <<= 16, exponent -= 16;
    if (power >> 24 == 0) power <<= 8, exponent -= 8;
    if (power >> 28 == 0) power <<= 4, exponent -= 4;
    if (power >> 30 == 0) power <<= 2, exponent -= 2;
    if (power >> 31 == 0) power <<= 1, exponent -= 1;
    return (int16_t)(exponent * 16 + rom_u8(oido_log_mantissa_q4 + (power >> 26 & 31)));
}
#endif

/* A band's bins, summed flat and under a ramp that falls from their number to 1. */
typedef struct {
    uint32_t flat, falling;
} ramp_t;

/* No multiplication for each bin: the sum of a running sum is a falling ramp. */
OIDO_INLINE ramp_t ramp(const oido_bin_t *bins, const uint8_t *place, size_t stride, size_t width)
{
    ramp_t sums = {0, 0};
    for (const uint8_t *end = place + stride * width; place != end; place += stride) {
        sums.flat += bins[rom_u8(place)].power;
        sums.falling += sums.flat;
    }
    return sums;
}

OIDO_INLINE int16_t band_levels(int16_t *levels_q4, size_t bands, const oido_bin_t *bins, size_t stride,
                                size_t first_bin, const uint8_t *steps)
{
    const uint8_t *place = oido_reversed_bits + stride * first_bin;
    uint32_t total = 0, rising = 0;
    for (size_t band = 0; band <= bands; band++) {
        uint8_t width = rom_u8(steps + band);
        ramp_t sums = ramp(bins, place, stride, width);
        if (band > 0) levels_q4[band - 1] = log2_q4(rising + sums.falling);
        rising = sums.flat * width - sums.falling; /* what the falling ramp leaves */
        total += sums.flat;
        place += stride * width;
    }
    return log2_q4(total);
}

/* A constant stride frees a register. */
int16_t oido_band_levels(int16_t *levels_q4, uint8_t bands, const oido_bin_t *bins, uint16_t points,
                         uint8_t first_bin, const uint8_t *steps)
{
    return points == OIDO_CIRCLE / 2 ? band_levels(levels_q4, bands, bins, 1, first_bin, steps)
                                     : band_levels(levels_q4, bands, bins, 2, first_bin, steps);
}
#endif

#ifndef TUNED_WEIGHTED_SUM
OIDO_INLINE int16_t weighted_sum(const uint8_t *weights_q8, const uint8_t *levels, uint8_t count)
{
    int32_t total = 0;
    for (const uint8_t *end = levels + count; levels != end; levels += 4, weights_q8 += 4) {
        OIDO_UNROLL(4)
        for (size_t i = 0; i < 4; i++) total += rom_i8(weights_q8 + i) * levels[i];
    }
    return (int16_t)round_off(total, 8);
}
#endif

void oido_dct(int8_t *cepstra, uint8_t count, const uint8_t *cosines_q8, const uint8_t *levels, uint8_t bands)
{
    for (int8_t *end = cepstra + count; cepstra != end; cosines_q8 += bands) {
        *cepstra++ = saturate8(weighted_sum(cosines_q8, levels, bands));
    }
}

/* ---- Codes ---- */

#ifndef TUNED_AGE
OIDO_INLINE void age(int8_t *history, int8_t newest)
{
    uint32_t newer = ram_u32(history), older = ram_u32(history + 4);
    put_u32(history, newer << 8 | (uint8_t)newest);
    put_u32(history + 4, older << 8 | newer >> 24);
}
#endif

void oido_remember(int8_t *history, const int8_t *frame, uint8_t frame_size)
{
    for (const int8_t *end = frame + frame_size; frame != end; history += OIDO_TAPS) age(history, *frame++);
}

#ifndef TUNED_FILTER
OIDO_SHARED int8_t filter(const uint8_t *taps_q6, const int8_t *history)
{
    int32_t total = 0;
    OIDO_UNROLL(8)
    for (size_t i = 0; i < OIDO_TAPS; i++) total += rom_i8(taps_q6 + i) * history[i];
    return (int8_t)clamp32(round_off(total, 6), -OIDO_VQ_LIMIT - 1, OIDO_VQ_LIMIT);
}
#endif

int8_t oido_filter(const uint8_t *taps_q6, const int8_t *history) { return filter(taps_q6, history); }

OIDO_INLINE unsigned squared_gap(int value, const uint8_t *code)
{
    int_fast8_t gap = (int_fast8_t)(rom_i8(code) - value);
    return (unsigned)(gap * gap);
}

#ifndef TUNED_NEAREST_OF_PAIRS
/* Most codes are too far in the first dimension alone. */
OIDO_INLINE uint8_t nearest_of_pairs(int8_t x, int8_t y, const uint8_t *codebook, uint8_t codes)
{
    unsigned least = UINT16_MAX;
    size_t found = 0;
    for (size_t code = codes; code-- > 0;) {
        unsigned distance = squared_gap(x, codebook + code);
        if (distance > least) continue;
        distance += squared_gap(y, codebook + codes + code);
        if (distance > least) continue;
        least = distance;
        found = code;
    }
    return (uint8_t)found;
}
#endif

OIDO_OUTLINE uint8_t nearest_code(const uint8_t *stream, const int8_t *history)
{
    uint8_t dims = rom_u8(stream + OIDO_STREAM_DIMS_AT), codes = rom_u8(stream + OIDO_STREAM_CODES_AT);
    const uint8_t *features = stream + OIDO_STREAM_FEATURES_AT, *taps_q6 = stream + oido_stream_taps_at(dims);
    int8_t point[OIDO_MAX_DIMS];
    for (size_t dim = 0; dim < dims; dim++, taps_q6 += OIDO_TAPS) {
        point[dim] = filter(taps_q6, history + rom_u8(features + dim) * OIDO_TAPS);
    }
    const uint8_t *codebook = taps_q6;
    uint32_t least = UINT32_MAX;
    uint8_t found = 0;
    for (uint8_t code = 0; code < codes; code++) {
        uint32_t distance = 0;
        const uint8_t *value = codebook + code;
        for (size_t dim = 0; dim < dims && distance < least; dim++, value += codes) {
            distance += squared_gap(point[dim], value);
        }
        if (distance < least) least = distance, found = code;
    }
    return found;
}

/* The same for two dimensions, which is what training makes. */
OIDO_INLINE uint8_t nearest_pair_code(const uint8_t *stream, const int8_t *history, uint8_t codes)
{
    const uint8_t *features = stream + OIDO_STREAM_FEATURES_AT, *taps_q6 = stream + oido_stream_taps_at(2);
    int8_t x = filter(taps_q6, history + rom_u8(features) * OIDO_TAPS);
    int8_t y = filter(taps_q6 + OIDO_TAPS, history + rom_u8(features + 1) * OIDO_TAPS);
    return nearest_of_pairs(x, y, taps_q6 + 2 * OIDO_TAPS, codes);
}

void oido_quantize(size_t *rows, uint8_t count, oido_vq_cursor_t *cursor, const int8_t *history,
                   size_t row_bytes)
{
    const uint8_t *stream = cursor->stream;
    size_t first_row = cursor->first_row, *end = rows + count;
    do {
        uint8_t dims = rom_u8(stream + OIDO_STREAM_DIMS_AT), codes = rom_u8(stream + OIDO_STREAM_CODES_AT);
        if (OIDO_RARELY(dims != 2)) {
            *rows++ = (first_row + nearest_code(stream, history)) * row_bytes;
            stream += oido_stream_taps_at(dims) + (size_t)dims * OIDO_TAPS + (size_t)dims * codes;
        } else {
            *rows++ = (first_row + nearest_pair_code(stream, history, codes)) * row_bytes;
            stream += oido_stream_taps_at(2) + 2 * OIDO_TAPS + 2u * codes;
        }
        first_row += codes;
    } while (rows != end);
    *cursor = (oido_vq_cursor_t){stream, (uint16_t)first_row};
}

/* ---- Scores ---- */

#ifndef TUNED_ADD_ROWS
#ifndef TUNED_LANES
OIDO_INLINE uint32_t high_nibbles(uint32_t word) { return word >> 4 & UINT32_C(0x0F0F0F0F); }

/* Adds a word's four bytes to four scores. */
OIDO_INLINE void add_lanes(int16_t *scores, uint32_t sums)
{
    OIDO_UNROLL(4)
    for (size_t lane = 0; lane < 4; lane++, sums >>= 8) scores[lane] = (int16_t)(scores[lane] + (uint8_t)sums);
}
#endif

/* Four sums side by side in a word. Those of the low nibbles are what the high ones leave. */
OIDO_INLINE void add_some_rows(int16_t *scores, size_t groups, const uint8_t *table, const size_t *rows,
                               size_t count)
{
    for (const uint8_t *end = table + 4 * groups; table != end; table += 4, scores += OIDO_PDF_GROUP) {
        uint32_t all = 0, high = 0;
        OIDO_UNROLL(16)
        for (size_t row = 0; row < OIDO_MAX_ROWS; row++) {
            if (row == count) break;
            uint32_t entries = rom_u32(table + rows[row]);
            all += entries;
            high += high_nibbles(entries);
        }
        add_lanes(scores, all - (high << 4));
        add_lanes(scores + 4, high);
    }
}

void oido_add_rows(int16_t *scores, uint16_t groups, const uint8_t *table, const size_t *rows, uint8_t count)
{
    if (count == OIDO_MAX_ROWS) {
        add_some_rows(scores, groups, table, rows, OIDO_MAX_ROWS); /* with no test between rows */
    } else {
        add_some_rows(scores, groups, table, rows, count);
    }
}
#endif

#ifndef TUNED_ADVANCE
void oido_advance(oido_token_t *tokens, const uint8_t *states, size_t length, oido_token_t entering,
                  const oido_step_t *step)
{
    const int16_t *pdf_scores = step->pdf_scores;
    const unsigned oldest = step->oldest;
    const oido_token_t one_frame = plus(OIDO_AGE_STEP - 1, -step->background), *end = tokens + length;
    oido_token_t stepping = entering, skipping = OIDO_DEAD;
    do {
        oido_token_t staying = *tokens;
        oido_token_t best = better(plus(skipping, rom_i8(states + OIDO_STATE_SKIP_AT)), stepping);
        unsigned state = rom_u16(states + OIDO_STATE_PDF_AT);
        best = (best & ~(oido_token_t)OIDO_DWELL_MASK) | (oido_token_t)(state >> (OIDO_PDF_BITS - 1) | 1);
        if (staying & OIDO_DWELL_MASK) best = better(plus(staying, rom_i8(states + OIDO_STATE_STAY_AT)), best);
        *tokens++ = bounded(plus(best + one_frame, pdf_scores[state % OIDO_MAX_PDFS]), oldest);
        skipping = stepping;
        stepping = staying;
        states += OIDO_STATE_BYTES;
    } while (tokens != end);
}
#endif

/* ---- The net ---- */

#ifndef TUNED_NET_FILTER
void oido_net_filter(int16_t *filtered, int8_t *history, const int16_t *activations,
                     const uint8_t *taps, uint8_t channels)
{
    for (const int16_t *end = filtered + channels; filtered != end; history += OIDO_NET_TAPS) {
        int8_t newer = (int8_t)*activations++;
        int32_t total = 0;
        OIDO_UNROLL(8)
        for (size_t tap = 0; tap < OIDO_NET_TAPS; tap++) {
            int8_t older = history[tap];
            history[tap] = newer;
            total += rom_i8(taps + tap) * newer;
            newer = older;
        }
        taps += OIDO_NET_TAPS;
        *filtered++ = (int16_t)(total >> OIDO_NET_FILTER_BITS);
    }
}
#endif

#ifndef TUNED_NET_DENSE
OIDO_OUTLINE int32_t row_sum(const uint8_t *weights, const int16_t *inputs, const int16_t *end)
{
    int32_t total = 0;
    do {
        OIDO_UNROLL(8)
        for (size_t i = 0; i < OIDO_NET_GROUP; i++) total += (int32_t)rom_i8(weights + i) * inputs[i];
        weights += OIDO_NET_GROUP;
        inputs += OIDO_NET_GROUP;
    } while (inputs != end);
    return total;
}

void oido_net_dense(int16_t *outputs, uint16_t rows, const uint8_t *layer, int16_t *inputs,
                    uint8_t columns)
{
    const uint8_t *weights = layer + (size_t)rows * OIDO_ROW_HEAD_BYTES;
    for (const uint8_t *end = weights; layer != end; layer += OIDO_ROW_HEAD_BYTES, weights += columns) {
        int32_t total_q4 = row_sum(weights, inputs, inputs + columns) >> rom_u8(layer + OIDO_ROW_SHIFT_AT);
        *outputs++ = (int16_t)clamp32((total_q4 + rom_i16(layer + OIDO_ROW_BIAS_AT)) >> 4, -16384, 16383);
    }
}
#endif

#ifndef TUNED_NET_RECTIFY
void oido_net_rectify(int16_t *activations, const int16_t *change, uint8_t channels)
{
    for (const int16_t *end = change + channels; change != end; activations++) {
        *activations = clamp16((int16_t)(*activations + *change++), 0, OIDO_NET_MOST_ACTIVE);
    }
}
#endif
