/* The inner loops in plain C. */
#include "oido_kernels.h"

/* int is the fastest type that holds 16 bits on every chip. */
typedef struct {
    int re, im;
} complex_t;

void oido_difference(int16_t *out, const int16_t *in, uint16_t count, int16_t previous)
{
    out[0] = saturate16((int32_t)in[0] - previous);
    for (size_t i = 1; i < count; i++) out[i] = saturate16((int32_t)in[i] - in[i - 1]);
}

void oido_copy(int16_t *to, const int16_t *from, uint16_t count)
{
    for (size_t i = 0; i < count; i++) to[i] = from[i];
}

uint16_t oido_magnitude_bits(const int16_t *samples, uint16_t count)
{
    int bits = 0;
    for (size_t i = 0; i < count; i++) bits |= samples[i] ^ (samples[i] >> 15);
    return (uint16_t)bits;
}

void oido_window(int16_t *samples, uint16_t count, const uint8_t *half_window, uint8_t shift)
{
    int16_t gain = (int16_t)(1 << shift);
    int16_t *back = samples + count - 1;
    for (size_t i = 0; i < count / 2u; i++) {
        int32_t weight = rom_i16(half_window + 2 * i);
        samples[i] = (int16_t)((int16_t)(samples[i] * gain) * weight >> 16);
        *(back - i) = (int16_t)((int16_t)(*(back - i) * gain) * weight >> 16);
    }
}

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

/* Radix 4, decimation in frequency. The middle outputs swap, which leaves bit-reversed order. */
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

void oido_fft(oido_bin_t *bins, uint16_t points)
{
    oido_bin_t *end = bins + points;
    size_t span = points;
    for (size_t step = OIDO_CIRCLE / span; span >= 4; span /= 4, step *= 4) {
        size_t quarter = span / 4;
        for (oido_bin_t *block = bins; block < end; block += span) {
            butterfly(block, quarter, 0);
            for (size_t i = 1; i < quarter; i++) butterfly(block + i, quarter, i * step);
        }
    }
    if (span == 1) return;
    for (oido_bin_t *pair = bins; pair < end; pair += 2) {
        complex_t a = load(pair), b = load(pair + 1);
        store(pair, half(sum(a, b)));
        store(pair + 1, half(less(a, b)));
    }
}

OIDO_INLINE uint32_t squared(complex_t a)
{
    return (uint32_t)((int32_t)a.re * a.re + (int32_t)a.im * a.im);
}

void oido_power(oido_bin_t *bins, uint16_t points)
{
    size_t step = OIDO_CIRCLE / 2 / points;
    for (size_t angle = step; angle <= OIDO_CIRCLE / 4; angle += step) {
        oido_bin_t *low = bins + rom_u8(oido_reversed_bits + angle);
        oido_bin_t *high = bins + rom_u8(oido_reversed_bits + OIDO_CIRCLE / 2 - angle);
        complex_t a = load(low), b = {high->z.re, -high->z.im};
        complex_t even = half(sum(a, b)), odd = times_minus_i(half_turned(less(a, b), angle));
        high->power = squared(less(even, odd));
        low->power = squared(sum(even, odd));
    }
}

/* 16 log2(1 + (i + 0.5) / 32), rounded. */
static const uint8_t log_mantissa_q4[32] OIDO_ROM = {
    0, 1, 2, 2, 3, 4, 4, 5, 5, 6, 7, 7, 8, 8, 9, 9,
    10, 10, 11, 11, 11, 12, 12, 13, 13, 14, 14, 14, 15, 15, 15, 16,
};

static int16_t log2_q4(uint32_t power)
{
    int exponent = 31;
    power |= 1;
    for (; power < UINT32_C(1) << 24; power <<= 8) exponent -= 8;
    uint16_t top = (uint16_t)(power >> 16);
    for (; top < 0x8000u; top = (uint16_t)(top << 1)) exponent--;
    return (int16_t)(exponent * 16 + rom_u8(log_mantissa_q4 + (top >> 10 & 31)));
}

/* No multiplication for each bin: the sum of a running sum is a falling ramp, and the rising
 * ramp is what that leaves. */
int16_t oido_band_levels(int16_t *levels_q4, uint8_t bands, const oido_bin_t *bins, uint16_t points,
                         uint8_t first_bin, const uint8_t *steps)
{
    size_t stride = points == OIDO_CIRCLE / 2 ? 1 : 2;
    const uint8_t *place = oido_reversed_bits + stride * first_bin;
    uint32_t total = 0, rising = 0;
    for (uint8_t band = 0; band <= bands; band++) {
        uint8_t width = rom_u8(steps + band);
        uint32_t running = 0, falling = 0;
        for (unsigned left = width; left > 0; left--, place += stride) {
            running += bins[rom_u8(place)].power;
            falling += running;
        }
        if (band > 0) levels_q4[band - 1] = log2_q4(rising + falling);
        rising = running * width - falling;
        total += running;
    }
    return log2_q4(total);
}

void oido_dct(int8_t *cepstra, uint8_t count, const uint8_t *cosines_q8, const uint8_t *levels, uint8_t bands)
{
    for (; count > 0; count--) {
        int32_t total = 0;
        for (size_t i = 0; i < bands; i++) total += rom_i8(cosines_q8++) * levels[i];
        *cepstra++ = saturate8((int16_t)round_off(total, 8));
    }
}

int32_t oido_filter(const uint8_t *taps, const int8_t *history)
{
    int32_t total = 0;
    for (size_t i = 0; i < OIDO_TAPS; i++) total += rom_i8(taps + i) * history[i];
    return total;
}

uint8_t oido_nearest(const int8_t *point, uint8_t dims, const uint8_t *codebook, uint8_t codes)
{
    uint32_t best = UINT32_MAX; /* the distance, above the code's 8 bits */
    for (size_t code = 0; code < codes; code++) {
        uint32_t distance = 0;
        for (size_t dim = 0; dim < dims; dim++) {
            int gap = point[dim] - rom_i8(codebook + dim * codes + code);
            distance += (unsigned)(gap * gap);
        }
        uint32_t ranked = distance << 8 | (uint8_t)code;
        if (ranked < best) best = ranked;
    }
    return (uint8_t)best;
}

void oido_add_rows(int16_t *scores, uint16_t groups, const uint8_t *const *rows, uint8_t count)
{
    const uint32_t nibbles = UINT32_C(0x0F0F0F0F);
    for (size_t group = 0; group < groups; group++, scores += OIDO_PDF_GROUP) {
        uint32_t low = 0, high = 0; /* four sums side by side in each */
        for (size_t row = 0; row < count; row++) {
            uint32_t entries = rom_u32(rows[row] + 4 * group);
            low += entries & nibbles;
            high += entries >> 4 & nibbles;
        }
        for (size_t lane = 0; lane < 4; lane++, low >>= 8, high >>= 8) {
            scores[lane] = (int16_t)(scores[lane] + (uint8_t)low);
            scores[lane + 4] = (int16_t)(scores[lane + 4] + (uint8_t)high);
        }
    }
}
