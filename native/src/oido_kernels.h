/* The inner loops. oido_kernels.c defines what each one computes. */
#ifndef OIDO_KERNELS_H
#define OIDO_KERNELS_H

#include "oido_fixed.h"

#define OIDO_CIRCLE 512 /* steps in a turn of oido_twiddles_q15 */
extern const int16_t oido_twiddles_q15[];
extern const uint8_t oido_reversed_bits[];

/* Times 32768 / 65536, this keeps every complex point inside a circle of radius 2^14,
 * so the sum of any two fits 16 bits. */
#define OIDO_WINDOW_MAX 23000

#define OIDO_TAPS 8        /* frames of history under each filter */
#define OIDO_VQ_LIMIT 63   /* features and codes have 7 bits, so their differences fit 8 */
#define OIDO_PDF_GROUP 8   /* pdfs whose 4-bit entries share a 32-bit word */
#define OIDO_MAX_ROWS 16   /* so many 4-bit entries sum within a byte */

/* Two samples, then a point of their FFT, then a bin's power. */
typedef union {
    struct {
        int16_t re, im;
    } z;
    uint32_t power;
} oido_bin_t;

/* out[i] = in[i] - in[i - 1], saturated. `count` is at least 1. */
void oido_difference(int16_t *out, const int16_t *in, uint16_t count, int16_t previous);

/* `count` is a multiple of 8, and both ends are aligned to 4 bytes. */
void oido_copy(int16_t *to, const int16_t *from, uint16_t count);

/* The OR of the samples' magnitudes, in ones' complement. `count` is a multiple of 8. */
uint16_t oido_magnitude_bits(const int16_t *samples, uint16_t count);

/* Scales samples up by `shift` bits, which must not overflow, and applies a symmetric window
 * of which `half_window` (in flash) is the first half. */
void oido_window(int16_t *samples, uint16_t count, const uint8_t *half_window, uint8_t shift);

/* The FFT of 128 or 256 points, divided by their number, in place and in bit-reversed order. */
void oido_fft(oido_bin_t *bins, uint16_t points);

/* From that FFT to the power spectrum of the real samples, still bit-reversed. Bin 0 is void. */
void oido_power(oido_bin_t *bins, uint16_t points);

/* The levels of triangular bands over that spectrum, as Q4 base-2 logarithms. `steps` (in flash)
 * holds the bins from `first_bin` to the first centre, between centres, and to the last edge.
 * Returns the level of all those bins together. */
int16_t oido_band_levels(int16_t *levels_q4, uint8_t bands, const oido_bin_t *bins, uint16_t points,
                         uint8_t first_bin, const uint8_t *steps);

/* Each of `count` rows of signed Q8 cosines (in flash) times the levels, rounded and saturated.
 * `bands` is a multiple of 4, and the cosines and levels are aligned to 4 bytes. */
void oido_dct(int8_t *cepstra, uint8_t count, const uint8_t *cosines_q8, const uint8_t *levels, uint8_t bands);

/* OIDO_TAPS signed taps (in flash) times a feature's history. Both are aligned to 4 bytes. */
int32_t oido_filter(const uint8_t *taps, const int8_t *history);

/* The first of the nearest codes. The codebook (in flash) holds `codes` values for each of
 * `dims` dimensions in turn. `codes` is a multiple of 4. */
uint8_t oido_nearest(const int8_t *point, uint8_t dims, const uint8_t *codebook, uint8_t codes);

/* Adds up to OIDO_MAX_ROWS rows (in flash) of 4-bit entries to `groups` groups of scores. */
void oido_add_rows(int16_t *scores, uint16_t groups, const uint8_t *const *rows, uint8_t count);

#endif
