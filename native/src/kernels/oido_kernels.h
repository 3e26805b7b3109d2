/* The inner loops. oido_kernels.c defines what each one computes. */
#ifndef OIDO_KERNELS_H
#define OIDO_KERNELS_H

#include "../oido_fixed.h"
#include "oido_token.h"

/* Which twins stand in for plain C. */
#if defined(OIDO_PLAIN_C) || !defined(__GNUC__)
#elif defined(__AVR_HAVE_MUL__) && defined(__AVR_HAVE_LPMX__) && !defined(__clang__)
#define OIDO_KERNELS_AVR
#elif defined(__ARM_FEATURE_DSP) && defined(__thumb2__) && defined(__ARMEL__)
#define OIDO_KERNELS_DSP
#elif defined(__ARM_ARCH_6M__) && defined(__ARMEL__)
#define OIDO_KERNELS_THUMB1
#endif

#define OIDO_CIRCLE 512 /* steps in a turn of oido_twiddles_q15 */
extern const int16_t oido_twiddles_q15[];
extern const uint8_t oido_reversed_bits[];
extern const uint8_t oido_log_mantissa_q4[];

/* Times 32768 / 65536, this keeps every complex point inside a circle of radius 2^14,
 * so the sum of any two fits 16 bits. */
#define OIDO_WINDOW_MAX 23000

#define OIDO_TAPS 8        /* frames of history under each filter */
#define OIDO_VQ_LIMIT 63   /* features and codes have 7 bits, so their differences fit 8 */
#define OIDO_MAX_DIMS 16   /* in a stream */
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

/* `count` is a multiple of 8, at most 512, and both ends are aligned to 4 bytes. */
void oido_copy(int16_t *to, const int16_t *from, uint16_t count);

/* The same from flash, for any multiple of 8. */
void oido_copy_rom(int16_t *to, const uint8_t *from, uint16_t count);

/* The least 2^n - 1 that no sample's magnitude, in ones' complement, exceeds.
 * `count` is a multiple of 8, at most 512, and the samples are aligned to 4 bytes. */
uint16_t oido_magnitude_bits(const int16_t *samples, uint16_t count);

/* Scales 256 or 512 samples up by `shift` bits, which must not overflow, and applies a symmetric window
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

/* Moves each feature's OIDO_TAPS values on by one, and puts the frame's in front. */
void oido_remember(int8_t *history, const int8_t *frame, uint8_t frame_size);

/* OIDO_TAPS signed taps (in flash) times a feature's history, rounded and clamped to the range of
 * a code. Both are aligned to 4 bytes. */
int8_t oido_filter(const uint8_t *taps_q6, const int8_t *history);

/* A stream, as the model stores it: this head, its taps, then its codebook. */
enum { OIDO_STREAM_DIMS_AT = 0, OIDO_STREAM_CODES_AT = 1, OIDO_STREAM_FEATURES_AT = 2 };
OIDO_INLINE size_t oido_stream_taps_at(size_t dims) { return (OIDO_STREAM_FEATURES_AT + dims + 3) & ~(size_t)3; }

/* Walks the streams in order. Each code of each stream has a row. */
typedef struct {
    const uint8_t *stream;
    uint16_t first_row;
} oido_vq_cursor_t;

/* For each of the next `count` streams (in flash), at least one: filters its features' histories,
 * finds the first of the codes nearest to that point, and gives that code's row times `row_bytes`. */
void oido_quantize(size_t *rows, uint8_t count, oido_vq_cursor_t *cursor, const int8_t *history,
                   size_t row_bytes);

/* Adds 1 to OIDO_MAX_ROWS rows of 4-bit entries, at these offsets in a table (in flash), to `groups`
 * groups of scores. */
void oido_add_rows(int16_t *scores, uint16_t groups, const uint8_t *table, const size_t *rows, uint8_t count);

/* Moves a chain's tokens, at least one, on by a frame. Each of its states (in flash) is reached from
 * itself, from the state before, or by a skip from the one before that. */
void oido_advance(oido_token_t *tokens, const uint8_t *states, size_t length, oido_token_t entering,
                  const oido_step_t *step);

/* ---- The `net` scorer. Every pointer is aligned to 4 bytes, and every count is a multiple of
 * OIDO_NET_GROUP, at least one, and at most OIDO_NET_MAX_WIDTH for inputs. ---- */

#define OIDO_NET_GROUP 8
#define OIDO_NET_MAX_WIDTH 128
#define OIDO_NET_TAPS 8
#define OIDO_NET_FILTER_BITS 4 /* dropped from a filter's sum, so that it fits 15 bits */
#define OIDO_NET_MAX_SHIFT 24
#define OIDO_NET_MOST_ACTIVE 127

enum { OIDO_ROW_BIAS_AT = 0, OIDO_ROW_SHIFT_AT = 2, OIDO_ROW_HEAD_BYTES = 4 };

/* Pushes each channel's activation (0 to 127) into its history, newest first, and filters that
 * with the channel's taps (in flash). */
void oido_net_filter(int16_t *filtered, int8_t *history, const int16_t *activations,
                     const uint8_t *taps, uint8_t channels);

/* A dense layer (in flash): for each row an i16 bias in Q4, a u8 shift and a spare byte, then the
 * rows of weights. Each output is ((weights . inputs >> shift) + bias) >> 4, saturated to 15 bits.
 * May reorder `inputs`. */
void oido_net_dense(int16_t *outputs, uint16_t rows, const uint8_t *layer, int16_t *inputs,
                    uint8_t columns);

/* Adds a dense layer's outputs to the activations, which stay within 0 to OIDO_NET_MOST_ACTIVE. */
void oido_net_rectify(int16_t *activations, const int16_t *change, uint8_t channels);

#endif
