/* Kernels for the DSP instructions of a Cortex-M4, M7 or M33. Only oido_kernels.c includes this.
 *
 * A word holds two 16-bit lanes: two samples, or a point with its real part below. The limits in
 * oido_kernels.h keep every sum within its lane, so only the difference of samples ever saturates. */

#include "oido_kernels_asm.h"

typedef uint32_t pair_t;

#define BINARY(name, instruction)                                \
    OIDO_INLINE uint32_t name(pair_t a, pair_t b)                \
    {                                                            \
        uint32_t result;                                         \
        __asm__(instruction : "=r"(result) : "r"(a), "r"(b));    \
        return result;                                           \
    }

BINARY(pair_sum, "qadd16 %0, %1, %2")
BINARY(pair_less, "qsub16 %0, %1, %2")
BINARY(half_sum, "shadd16 %0, %1, %2")
BINARY(half_less, "shsub16 %0, %1, %2")
BINARY(plus_times_i, "qasx %0, %1, %2")
BINARY(plus_times_minus_i, "qsax %0, %1, %2")
BINARY(half_plus_times_minus_i, "shsax %0, %1, %2")
BINARY(dot, "smuad %0, %1, %2")
BINARY(cross, "smusdx %0, %1, %2")
BINARY(low_lanes, "pkhbt %0, %1, %2, lsl #16")
BINARY(high_lanes, "pkhtb %0, %2, %1, asr #16")
BINARY(q16_times_low, "smulwb %0, %1, %2")
BINARY(q16_times_high, "smulwt %0, %1, %2")
BINARY(plus_even_bytes, "sxtab16 %0, %1, %2")
BINARY(plus_odd_bytes, "sxtab16 %0, %1, %2, ror #8")
BINARY(mask_from_bit_4, "and %0, %1, %2, lsr #4")

#define UNARY(name, instruction)                        \
    OIDO_INLINE pair_t name(uint32_t word)              \
    {                                                   \
        pair_t result;                                  \
        __asm__(instruction : "=r"(result) : "r"(word)); \
        return result;                                  \
    }

UNARY(even_bytes, "sxtb16 %0, %1")
UNARY(odd_bytes, "sxtb16 %0, %1, ror #8")
UNARY(even_unsigned_bytes, "uxtb16 %0, %1")
UNARY(odd_unsigned_bytes, "uxtb16 %0, %1, ror #8")

OIDO_INLINE int32_t plus_dot(int32_t total, pair_t a, pair_t b)
{
    __asm__("smlad %0, %1, %2, %0" : "+r"(total) : "r"(a), "r"(b));
    return total;
}

/* ---- Samples ---- */

typedef struct __attribute__((packed, aligned(2), may_alias)) {
    pair_t both;
} unaligned_t;

#define TUNED_DIFFERENCE
void oido_difference(int16_t *out, const int16_t *in, uint16_t count, int16_t previous)
{
    const int16_t *last = in + count - 1;
    *out++ = (int16_t)pair_less((uint16_t)*in, (uint16_t)previous);
    for (size_t fours = (count - 1u) / 4; fours > 0; fours--, in += 4, out += 4) {
        const unaligned_t *earlier = (const unaligned_t *)in, *later = (const unaligned_t *)(in + 1);
        ((unaligned_t *)out)[0].both = pair_less(later[0].both, earlier[0].both);
        ((unaligned_t *)out)[1].both = pair_less(later[1].both, earlier[1].both);
    }
    for (; in < last; in++) *out++ = (int16_t)pair_less((uint16_t)in[1], (uint16_t)in[0]);
}

#define TUNED_WINDOW
void oido_window(int16_t *samples, uint16_t count, const uint8_t *half_window, uint8_t shift)
{
    int16_t *back = samples + count;
    do {
        OIDO_UNROLL(2)
        for (size_t i = 0; i < 2; i++, samples += 2, half_window += 4) {
            uint32_t outer = (uint32_t)rom_u16(half_window) << shift;
            uint32_t inner = (uint32_t)rom_u16(half_window + 2) << shift;
            back -= 2;
            pair_t early = ram_pair(samples), late = ram_pair(back);
            put_pair(samples, low_lanes(q16_times_low(outer, early), q16_times_high(inner, early)));
            put_pair(back, low_lanes(q16_times_low(inner, late), q16_times_high(outer, late)));
        }
    } while (samples != back);
}

/* ---- The FFT. A bin's `power` is also its point as one word. ---- */

OIDO_INLINE pair_t twiddle(size_t angle) { return ram_pair(oido_twiddles_q15 + 2 * angle); }
OIDO_INLINE pair_t half_turned_by(pair_t a, pair_t turn) { return high_lanes(dot(a, turn), cross(turn, a)); }

OIDO_INLINE void pair_butterfly(oido_bin_t *at, size_t quarter, size_t angle)
{
    pair_t a = at[0].power, b = at[quarter].power, c = at[2 * quarter].power, d = at[3 * quarter].power;
    pair_t even = half_sum(a, c), odd = half_less(a, c), even2 = half_sum(b, d), odd2 = half_less(b, d);
    at[0].power = half_sum(even, even2);
    if (angle == 0) {
        at[quarter].power = half_less(even, even2);
        at[2 * quarter].power = half_plus_times_minus_i(odd, odd2);
        at[3 * quarter].power = half_sum(plus_times_i(odd, odd2), 0);
    } else {
        at[quarter].power = half_turned_by(pair_less(even, even2), twiddle(2 * angle));
        at[2 * quarter].power = half_turned_by(plus_times_minus_i(odd, odd2), twiddle(angle));
        at[3 * quarter].power = half_turned_by(plus_times_i(odd, odd2), twiddle(3 * angle));
    }
}

/* Inlined, so that every offset is a constant. */
OIDO_INLINE void pair_pass(oido_bin_t *at, size_t points, size_t quarter)
{
    for (oido_bin_t *end = at + points; at != end; at += 3 * quarter) {
        pair_butterfly(at++, quarter, 0);
        for (size_t i = 1; i < quarter; i++) pair_butterfly(at++, quarter, i * (OIDO_CIRCLE / 4 / quarter));
    }
}

/* The last two passes of 128 points, with eight of them in registers. */
OIDO_INLINE void pair_eights(oido_bin_t *at)
{
    for (oido_bin_t *end = at + 128; at != end; at += 8) {
        pair_butterfly(at, 2, 0);
        pair_butterfly(at + 1, 2, OIDO_CIRCLE / 8);
        OIDO_UNROLL(4)
        for (size_t i = 0; i < 8; i += 2) {
            pair_t a = at[i].power, b = at[i + 1].power;
            at[i].power = half_sum(a, b);
            at[i + 1].power = half_less(a, b);
        }
    }
}

#define TUNED_FFT
void oido_fft(oido_bin_t *bins, uint16_t points)
{
    if (points == 128) {
        pair_pass(bins, 128, 32);
        pair_pass(bins, 128, 8);
        pair_eights(bins);
    } else {
        pair_pass(bins, 256, 64);
        pair_pass(bins, 256, 16);
        pair_pass(bins, 256, 4);
        pair_pass(bins, 256, 1);
    }
}

/* With its parts swapped, a point is i times its conjugate. */
#define TUNED_UNTANGLE
OIDO_INLINE void untangle(oido_bin_t *low, oido_bin_t *high, size_t angle)
{
    pair_t a = low->power, swapped = high->power >> 16 | high->power << 16;
    pair_t even = half_plus_times_minus_i(a, swapped);
    pair_t odd = half_turned_by(plus_times_i(a, swapped), twiddle(angle));
    pair_t upper = plus_times_i(even, odd), lower = plus_times_minus_i(even, odd);
    high->power = dot(upper, upper);
    low->power = dot(lower, lower);
}

/* ---- Bands, cepstra and codes ---- */

#define TUNED_LOG
OIDO_INLINE int16_t log2_q4(uint32_t power)
{
    int zeros = __builtin_clz(power |= 1);
    return (int16_t)((31 - zeros) * 16 + oido_log_mantissa_q4[power << zeros >> 26 & 31]);
}

#define TUNED_WEIGHTED_SUM
OIDO_INLINE int16_t weighted_sum(const uint8_t *weights_q8, const uint8_t *levels, uint8_t count)
{
    int32_t total = 128;
    const uint8_t *end = levels + count;
    do {
        uint32_t weights = rom_u32(weights_q8), values = ram_u32(levels);
        total = plus_dot(total, even_bytes(weights), even_unsigned_bytes(values));
        total = plus_dot(total, odd_bytes(weights), odd_unsigned_bytes(values));
        weights_q8 += 4;
        levels += 4;
    } while (levels != end);
    return (int16_t)(total >> 8);
}

#define ADD_FOUR_TAPS(at) \
    OP(ldr %[taps], [%[taps_at], at]) OP(ldr %[values], [%[history], at]) \
    OP(sxtb16 %[even_taps], %[taps]) OP(sxtb16 %[even_values], %[values]) \
    OP(sxtb16 %[taps], %[taps], ror BY 8) OP(sxtb16 %[values], %[values], ror BY 8) \
    OP(smlad %[total], %[even_taps], %[even_values], %[total]) OP(smlad %[total], %[taps], %[values], %[total])

/* One block, or the compiler interleaves two filters and runs out of registers. */
#define TUNED_FILTER
OIDO_INLINE int8_t filter(const uint8_t *taps_q6, const int8_t *history)
{
    int32_t total;
    uint32_t taps, values, even_taps, even_values;
    __asm__(OP(mov %[total], 32) ADD_FOUR_TAPS(0) ADD_FOUR_TAPS(4)
            OP(ssat %[total], 7, %[total], asr BY 6)
            : [total] "=&r"(total), [taps] "=&r"(taps), [values] "=&r"(values), [even_taps] "=&r"(even_taps),
              [even_values] "=&r"(even_values)
            : [taps_at] "r"(taps_q6), [history] "r"(history)
            : "memory");
    if (total < -OIDO_VQ_LIMIT - 1 || total > OIDO_VQ_LIMIT) __builtin_unreachable();
    return (int8_t)total;
}

/* A branch skips the rare update in fewer instructions than a conditional move would take. */
OIDO_INLINE void keep_nearer(uint32_t *least, size_t *found, pair_t gaps, size_t first, size_t lane)
{
    uint32_t distance = dot(gaps, gaps);
    if (OIDO_RARELY(distance < *least)) {
        __asm__ volatile("");
        *least = distance;
        *found = first + lane;
    }
}

#define TUNED_NEAREST_OF_PAIRS
OIDO_INLINE uint8_t nearest_of_pairs(int8_t x, int8_t y, const uint8_t *codebook, uint8_t codes)
{
    pair_t origin = low_lanes((uint32_t)-x, (uint32_t)-y);
    uint32_t least = UINT32_MAX;
    size_t found = 0;
    const uint8_t *at = codebook, *end = codebook + codes;
    do {
        uint32_t xs = rom_u32(at), ys = rom_u32(at + codes);
        uint32_t early = low_lanes(xs, ys), late = high_lanes(xs, ys);
        keep_nearer(&least, &found, plus_even_bytes(origin, early), (size_t)at, 0);
        keep_nearer(&least, &found, plus_odd_bytes(origin, early), (size_t)at, 1);
        keep_nearer(&least, &found, plus_even_bytes(origin, late), (size_t)at, 2);
        keep_nearer(&least, &found, plus_odd_bytes(origin, late), (size_t)at, 3);
        at += 4;
    } while (at != end);
    return (uint8_t)(found - (size_t)codebook);
}

/* ---- Scores ---- */

#define TUNED_LANES
OIDO_INLINE uint32_t high_nibbles(uint32_t word) { return mask_from_bit_4(UINT32_C(0x0F0F0F0F), word); }

OIDO_INLINE void add_lanes(int16_t *scores, uint32_t sums)
{
    pair_t even = even_unsigned_bytes(sums), odd = odd_unsigned_bytes(sums);
    put_pair(scores, pair_sum(ram_pair(scores), low_lanes(even, odd)));
    put_pair(scores + 2, pair_sum(ram_pair(scores + 2), high_lanes(even, odd)));
}

/* ---- The net ---- */

#define ADD_FOUR_NET_TAPS(multiply, history, taps) \
    OP(sxtb16 r12, history) OP(sxtb16 lr, taps) multiply \
    OP(sxtb16 r12, history, ror BY 8) OP(sxtb16 lr, taps, ror BY 8) OP(smlad r8, r12, lr, r8)

#define FILTER_CHANNEL \
    OP(ldrd r4, r5, [r1]) OP(ldrh r8, [r2], 2) OP(ldrd r6, r7, [r3], 8) \
    OP(lsls r5, 8) OP(orr r5, r5, r4, lsr BY 24) OP(orr r4, r8, r4, lsl BY 8) \
    OP(strd r4, r5, [r1], 8) \
    ADD_FOUR_NET_TAPS(OP(smuad r8, r12, lr), r4, r6) ADD_FOUR_NET_TAPS(OP(smlad r8, r12, lr, r8), r5, r7) \
    OP(asr r8, r8, OIDO_NET_FILTER_BITS) OP(strh r8, [r0], 2)

#define TUNED_NET_FILTER
ASSEMBLY void oido_net_filter(IN_REGISTER int16_t *filtered, IN_REGISTER int8_t *history,
                              IN_REGISTER const int16_t *activations, IN_REGISTER const uint8_t *taps,
                              IN_REGISTER uint8_t channels)
{
    __asm__ volatile(
        OP(push {r4-r8, r10, lr}) OP(ldrb r10, [sp, 28])
        OP(1:) REPEAT(2, FILTER_CHANNEL) OP(subs r10, 2) OP(bne 1b)
        OP(pop {r4-r8, r10, pc}));
}

#define UPPER r8 /* the weights of two rows, which share each load of the inputs */
#define LOWER r9
#define UPPER_SUM r10
#define LOWER_SUM r11

#define ADD_FOUR_COLUMNS(total, weights, even_inputs, odd_inputs) \
    OP(sxtb16 r3, weights) OP(smlad total, r3, even_inputs, total) \
    OP(sxtb16 r3, weights, ror BY 8) OP(smlad total, r3, odd_inputs, total)
#define ADD_EIGHT_COLUMNS(total, row) \
    OP(ldrd r12, lr, [row], 8) ADD_FOUR_COLUMNS(total, r12, r4, r5) ADD_FOUR_COLUMNS(total, lr, r6, r7)
#define COLUMN_GROUP OP(ldm.w r2!, {r4-r7}) ADD_EIGHT_COLUMNS(UPPER_SUM, UPPER) ADD_EIGHT_COLUMNS(LOWER_SUM, LOWER)
#define COLUMN_GROUP_BYTES (19 * 4)

/* A shift by a register reads only its low byte, so the head's spare byte does no harm. */
#define SCALE_ROW(total, head) \
    OP(lsrs r3, head, 16) OP(asr total, total, r3) OP(sxtah total, total, head) \
    OP(ssat total, 15, total, asr BY 4)

/* The widest row is written out in full, and a narrower one enters it part of the way down.
 * The stack holds the inputs, the columns, that entry, and the end of the rows' heads. */
ASSEMBLY static void dense_rows(IN_REGISTER int16_t *outputs, IN_REGISTER const uint8_t *heads,
                                IN_REGISTER const int16_t *inputs, IN_REGISTER size_t columns,
                                IN_REGISTER const uint8_t *weights)
{
    __asm__ volatile(
        OP(push {r4-r11, lr}) OP(ldr LOWER, [sp, 36])
        OP(adr.w r4, 2f) OP(lsrs r5, r3, 3) OP(movs r6, COLUMN_GROUP_BYTES) OP(mls r4, r5, r6, r4) OP(orr r4, r4, 1)
        OP(push {r2-r4, LOWER})
        OP(1: ldm sp, {r2-r4}) OP(mov UPPER, LOWER) OP(add LOWER, r3)
        OP(mov UPPER_SUM, 0) OP(mov LOWER_SUM, 0) OP(bx r4)
        REPEAT(2, REPEAT_8(COLUMN_GROUP)) /* OIDO_NET_MAX_WIDTH columns */
        OP(2: ldm r1!, {r4, r5}) SCALE_ROW(UPPER_SUM, r4) SCALE_ROW(LOWER_SUM, r5)
        OP(pkhbt r3, UPPER_SUM, LOWER_SUM, lsl BY 16) OP(str r3, [r0], 4)
        OP(ldr r3, [sp, 12]) OP(cmp r1, r3) OP(bne 1b)
        OP(add sp, 16) OP(pop {r4-r11, pc}));
}

/* Weights unpack as the even two and the odd two of each four, so the inputs are paired likewise. */
#define TUNED_NET_DENSE
void oido_net_dense(int16_t *outputs, uint16_t rows, const uint8_t *layer, int16_t *inputs,
                    uint8_t columns)
{
    for (int16_t *four = inputs, *end = inputs + columns; four != end; four += 4) {
        int16_t second = four[1];
        four[1] = four[2];
        four[2] = second;
    }
    dense_rows(outputs, layer, inputs, columns, layer + rows * OIDO_ROW_HEAD_BYTES);
}

UNARY(rectified, "usat16 %0, #7, %1")

#define TUNED_NET_RECTIFY
void oido_net_rectify(int16_t *activations, const int16_t *change, uint8_t channels)
{
    for (const int16_t *end = change + channels; change != end; change += 8, activations += 8) {
        OIDO_UNROLL(4)
        for (size_t i = 0; i < 8; i += 2) {
            put_pair(activations + i, rectified(pair_sum(ram_pair(activations + i), ram_pair(change + i))));
        }
    }
}
