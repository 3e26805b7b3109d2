/* Kernels for a Cortex-M0 or M0+, where a compiler runs out of its eight low registers.
 * Only oido_kernels.c includes this. */

#include "oido_kernels_asm.h"

#define UNIFIED OP(.syntax unified)

/* ---- Samples ---- */

/* In the top half of a register, an overflow of 16 bits sets the flag and leaves the wrong sign. */
#define SUBTRACT_SAMPLE(later, earlier, at) \
    OP(ldrh later, [%[in], at]) OP(lsls later, later, 16) OP(subs earlier, later, earlier) OP(bvc 9f) \
    OP(asrs earlier, earlier, 31) OP(eors earlier, %[sign]) \
    OP(9: lsrs earlier, earlier, 16) OP(strh earlier, [%[out], at])
#define SUBTRACT_TWO(at) SUBTRACT_SAMPLE(%[other], %[last], at) SUBTRACT_SAMPLE(%[last], %[other], at + 2)
#define SUBTRACT_SAMPLES(ops) \
    __asm__ volatile(UNIFIED ops \
                     : [last] "+&l"(last_q16), [other] "=&l"(other) \
                     : [in] "l"(in), [out] "l"(out), [sign] "l"(UINT32_C(1) << 31) \
                     : "cc", "memory")

#define TUNED_DIFFERENCE
void oido_difference(int16_t *out, const int16_t *in, uint16_t count, int16_t previous)
{
    uint32_t last_q16 = (uint32_t)previous << 16, other;
    for (const int16_t *end = in + (count & ~7u); in != end; in += 8, out += 8) {
        SUBTRACT_SAMPLES(SUBTRACT_TWO(0) SUBTRACT_TWO(4) SUBTRACT_TWO(8) SUBTRACT_TWO(12));
    }
    for (const int16_t *end = in + (count & 7u); in != end; in++, out++) {
        SUBTRACT_SAMPLES(SUBTRACT_SAMPLE(%[other], %[last], 0) OP(movs %[last], %[other]));
    }
}

/* ---- The FFT ---- */

#define AT r0
#define ODD_RE r8
#define ODD_IM r9
#define QUARTER r10
#define ANGLE r11   /* in bytes of the table */
#define TWIDDLE r12 /* the table, plus that */
#define BACK lr     /* from a butterfly's last point to the next one's first */
#define STEP [sp, 0]
#define END [sp, 4]

#define UNPACK(re, im) OP(sxth re, im) OP(asrs im, im, 16)

/* a becomes half of a - b, and b half of a + b, which is that plus b. */
#define HALVES(a, b) OP(subs a, a, b) OP(asrs a, a, 1) OP(adds b, b, a)

/* By the twiddle in r7, which leaves the point 16 bits up. Spoils r5 to r7. */
#define TURN(re, im) \
    UNPACK(r6, r7) OP(movs r5, re) OP(muls re, r6) OP(muls r6, im) OP(muls im, r7) OP(muls r5, r7) \
    OP(adds re, re, im) OP(subs im, r6, r5)

#define PUT(re, im, bits) \
    OP(add AT, QUARTER) OP(asrs re, re, bits) OP(strh re, [AT]) OP(asrs im, im, bits) OP(strh im, [AT, 2])
#define PUT_HALF(re, im, read_turn) PUT(re, im, 1)
#define PUT_TURNED(re, im, read_turn) read_turn TURN(re, im) PUT(re, im, 16)

#define TURN_ONCE OP(mov r7, TWIDDLE) OP(ldr r7, [r7])
#define TURN_TWICE OP(mov r7, TWIDDLE) OP(mov r6, ANGLE) OP(ldr r7, [r7, r6])
#define TURN_THRICE OP(mov r7, TWIDDLE) OP(add r7, ANGLE) OP(add r7, ANGLE) OP(ldr r7, [r7])

/* After the halves, r6 and r3 are the even ones of the first and third points. Those of the
 * second and fourth are r7 and r4, and their odd ones r1 and r2. */
#define BUTTERFLY(PUT_POINT) \
    OP(mov r5, QUARTER) OP(ldr r1, [AT]) OP(ldr r2, [AT, r5]) OP(lsls r6, r5, 1) OP(ldr r3, [AT, r6]) \
    OP(adds r5, r5, r6) OP(ldr r4, [AT, r5]) \
    UNPACK(r5, r1) UNPACK(r6, r3) HALVES(r5, r6) HALVES(r1, r3) OP(mov ODD_RE, r5) OP(mov ODD_IM, r1) \
    UNPACK(r1, r2) UNPACK(r7, r4) HALVES(r1, r7) HALVES(r2, r4) \
    OP(subs r3, r3, r4) OP(asrs r5, r3, 1) OP(adds r5, r5, r4) OP(strh r5, [AT, 2]) \
    OP(subs r4, r6, r7) OP(asrs r5, r4, 1) OP(adds r5, r5, r7) OP(strh r5, [AT]) \
    PUT_POINT(r4, r3, TURN_TWICE) \
    OP(mov r3, ODD_RE) OP(subs r3, r3, r2) OP(add r2, ODD_RE) \
    OP(mov r4, ODD_IM) OP(subs r4, r4, r1) OP(add r1, ODD_IM) \
    PUT_POINT(r2, r4, TURN_ONCE) PUT_POINT(r3, r1, TURN_THRICE)

ASSEMBLY static void radix4_from(IN_REGISTER oido_bin_t *at, IN_REGISTER size_t quarter_bytes,
                                 IN_REGISTER size_t step_bytes, IN_REGISTER oido_bin_t *end,
                                 IN_REGISTER const int16_t *twiddles)
{
    __asm__ volatile(
        UNIFIED OP(push {r4-r7, lr})
        OP(ldr r4, [sp, 20]) OP(mov TWIDDLE, r4)
        OP(mov r4, r8) OP(mov r5, r9) OP(mov r6, r10) OP(mov r7, r11) OP(push {r2-r7})
        OP(mov QUARTER, r1) OP(movs r2, 4) REPEAT(3, OP(subs r2, r2, r1)) OP(mov BACK, r2)
        OP(1:) BUTTERFLY(PUT_HALF)
        OP(movs r1, 0) OP(mov ANGLE, r1) OP(b 3f)
        OP(2: add AT, BACK) OP(add TWIDDLE, r2) BUTTERFLY(PUT_TURNED)
        OP(3: ldr r2, STEP) OP(add ANGLE, r2)
        OP(mov r1, ANGLE) OP(lsls r3, r1, 23) OP(bne 2b) /* a block ends at a quarter turn: 512 bytes */
        OP(subs r2, r2, r1) OP(add TWIDDLE, r2)
        OP(adds AT, 4) OP(ldr r1, END) OP(cmp AT, r1) OP(beq 4f) OP(b 1b)
        OP(4: pop {r2-r7}) OP(mov r8, r4) OP(mov r9, r5) OP(mov r10, r6) OP(mov r11, r7)
        OP(pop {r4-r7, pc})
        : : : "memory");
}

#define TUNED_RADIX4
OIDO_INLINE void radix4_pass(oido_bin_t *bins, size_t points, size_t quarter, size_t step)
{
    radix4_from(bins, quarter * sizeof *bins, step * 2 * sizeof(int16_t), bins + points, oido_twiddles_q15);
}

#define TWO_POINTS(offset) \
    OP(ldr r1, [%[at], offset]) OP(ldr r3, [%[at], offset + 4]) \
    UNPACK(r0, r1) UNPACK(r2, r3) HALVES(r0, r2) HALVES(r1, r3) \
    OP(strh r2, [%[at], offset]) OP(strh r3, [%[at], offset + 2]) \
    OP(strh r0, [%[at], offset + 4]) OP(strh r1, [%[at], offset + 6])

#define TUNED_RADIX2
OIDO_INLINE void radix2_pass(oido_bin_t *at, size_t points)
{
    for (oido_bin_t *end = at + points; at != end; at += 8) {
        __asm__ volatile(
            UNIFIED TWO_POINTS(0) TWO_POINTS(8) TWO_POINTS(16) TWO_POINTS(24)
            : : [at] "l"(at) : "r0", "r1", "r2", "r3", "cc", "memory");
    }
}

#define LOW r0
#define HIGH r1
#define ANGLES r2
#define EVEN_RE r8
#define EVEN_IM r9
#define TWIDDLES r10
#define LAST r11

#define PUT_SQUARED(at, re, im) OP(muls re, re) OP(muls im, im) OP(adds re, re, im) OP(str re, [at])

/* The odd part, `low` less the conjugate of `high`, is in r3 and r4. */
ASSEMBLY static void untangle_octave_by(IN_REGISTER oido_bin_t *low, IN_REGISTER oido_bin_t *high,
                                        IN_REGISTER const uint8_t *angles, IN_REGISTER const int16_t *twiddles)
{
    __asm__ volatile(
        UNIFIED OP(push {r4-r7, lr})
        OP(mov r4, r8) OP(mov r5, r9) OP(mov r6, r10) OP(mov r7, r11) OP(push {r4-r7})
        OP(mov TWIDDLES, r3) OP(mov LAST, HIGH)
        OP(1: ldr r4, [LOW]) OP(ldr r6, [HIGH]) UNPACK(r3, r4) UNPACK(r5, r6)
        OP(adds r7, r3, r5) OP(asrs r7, r7, 1) OP(mov EVEN_RE, r7) OP(subs r3, r3, r5)
        OP(subs r7, r4, r6) OP(asrs r7, r7, 1) OP(mov EVEN_IM, r7) OP(adds r4, r4, r6)
        OP(ldrb r7, [ANGLES]) OP(lsls r7, r7, 2) OP(add r7, TWIDDLES) OP(ldr r7, [r7]) TURN(r3, r4)
        OP(asrs r3, r3, 16) OP(asrs r4, r4, 16)
        OP(mov r5, EVEN_RE) OP(subs r5, r5, r4) OP(add r4, EVEN_RE)
        OP(mov r6, EVEN_IM) OP(subs r6, r6, r3) OP(add r3, EVEN_IM)
        PUT_SQUARED(HIGH, r5, r3) PUT_SQUARED(LOW, r4, r6)
        OP(adds ANGLES, 2) OP(subs HIGH, 8) OP(adds LOW, 8) OP(cmp LOW, LAST) OP(blo 1b)
        OP(pop {r4-r7}) OP(mov r8, r4) OP(mov r9, r5) OP(mov r10, r6) OP(mov r11, r7)
        OP(pop {r4-r7, pc})
        : : : "memory");
}

#define TUNED_UNTANGLE_OCTAVE
OIDO_INLINE void untangle_octave(oido_bin_t *bins, const uint8_t *angles, size_t count)
{
    untangle_octave_by(bins, bins + count - 1, angles, oido_twiddles_q15);
}

/* ---- Cepstra and codes. A signed byte loads only at an index, so these count down one. ---- */

#define TUNED_WEIGHTED_SUM
OIDO_INLINE int16_t weighted_sum(const uint8_t *weights_q8, const uint8_t *levels, uint8_t count)
{
    int32_t total = 128, index = count - 1;
    __asm__(UNIFIED OP(1:)
            REPEAT(4, OP(ldrsb r5, [%[weights], %[index]]) OP(ldrb r6, [%[levels], %[index]])
                      OP(muls r5, r6) OP(adds %[total], r5) OP(subs %[index], 1))
            OP(bpl 1b)
            : [total] "+&l"(total), [index] "+&l"(index)
            : [weights] "l"(weights_q8), [levels] "l"(levels)
            : "r5", "r6", "cc", "memory");
    return (int16_t)(total >> 8);
}

#define ADD_TAP(age) \
    OP(movs %[value], age) OP(ldrsb %[tap], [%[taps], %[value]]) OP(ldrsb %[value], [%[history], %[value]]) \
    OP(muls %[tap], %[value]) OP(adds %[total], %[tap])

OIDO_INLINE int32_t sum_of_taps(int32_t total, const uint8_t *taps, const int8_t *history)
{
    int32_t tap, value;
    __asm__(UNIFIED ADD_TAP(0) ADD_TAP(1) ADD_TAP(2) ADD_TAP(3)
                    ADD_TAP(4) ADD_TAP(5) ADD_TAP(6) ADD_TAP(7)
            : [total] "+&l"(total), [tap] "=&l"(tap), [value] "=&l"(value)
            : [taps] "l"(taps), [history] "l"(history)
            : "cc", "memory");
    return total;
}

#define TUNED_FILTER
OIDO_INLINE int8_t filter(const uint8_t *taps_q6, const int8_t *history)
{
    int32_t total = sum_of_taps(32, taps_q6, history);
    return (int8_t)clamp32(total >> 6, -OIDO_VQ_LIMIT - 1, OIDO_VQ_LIMIT);
}

#define SQUARED_GAP(gap, row, value) OP(ldrsb gap, [row, r3]) OP(subs gap, gap, value) OP(muls gap, gap)

/* r3 is the code, r4 the row of the second dimension, r5 the least distance and r12 its code. */
ASSEMBLY static size_t nearest_from(IN_REGISTER int x, IN_REGISTER int y, IN_REGISTER const uint8_t *codebook,
                                    IN_REGISTER size_t codes)
{
    __asm__ volatile(
        UNIFIED OP(push {r4-r7, lr}) OP(adds r4, r2, r3) OP(subs r3, 1) OP(movs r5, 0) OP(mvns r5, r5)
        OP(1:) REPEAT(4, SQUARED_GAP(r6, r2, r0) OP(cmp r6, r5) OP(bhi 2f)
                         SQUARED_GAP(r7, r4, r1) OP(adds r6, r6, r7) OP(cmp r6, r5) OP(bhi 2f)
                         OP(movs r5, r6) OP(mov r12, r3)
                         OP(2: subs r3, 1))
        OP(bpl 1b)
        OP(mov r0, r12) OP(pop {r4-r7, pc}));
}

#define TUNED_NEAREST_OF_PAIRS
OIDO_INLINE uint8_t nearest_of_pairs(int8_t x, int8_t y, const uint8_t *codebook, uint8_t codes)
{
    return (uint8_t)nearest_from(x, y, codebook, codes);
}

/* ---- The net. About a fifth of a layer's inputs are zero, so the others are listed first. ---- */

enum { LIST_GROUP = 4, INPUT_SHIFT = 16 };

/* dense_rows finds these by their offsets. */
typedef struct {
    int16_t *outputs;
    const uint8_t *heads, *heads_end;
    const uint32_t *list, *list_end; /* each an input, above the number of its column */
    size_t columns;
} dense_job_t;

#define JOB lr
#define LIST_END r12

/* r0 walks the list, and r1 to r4 are four rows, whose sums are r8 to r11. */
#define ADD_PRODUCT(total, row) OP(ldrsb r7, [row, r5]) OP(muls r7, r6) OP(add total, r7)
#define ADD_COLUMN \
    OP(ldm r0!, {r6}) OP(uxtb r5, r6) OP(asrs r6, r6, 16) \
    ADD_PRODUCT(r8, r1) ADD_PRODUCT(r9, r2) ADD_PRODUCT(r10, r3) ADD_PRODUCT(r11, r4)

/* r0 is the row's head, r1 the outputs and r2 the largest of them. A shift by a register reads
 * only its low byte, so the head's spare byte does no harm. */
#define PUT_ROW(total, at) \
    OP(ldm r0!, {r6}) OP(lsrs r7, r6, 16) OP(mov r3, total) OP(asrs r3, r7) \
    OP(sxth r6, r6) OP(adds r3, r3, r6) OP(asrs r3, r3, 4) \
    OP(asrs r6, r3, 14) OP(adds r6, 1) OP(cmp r6, 1) OP(bls 9f) \
    OP(asrs r3, r3, 31) OP(eors r3, r2) OP(9: strh r3, [r1, at])

ASSEMBLY static void dense_rows(IN_REGISTER dense_job_t *job)
{
    __asm__ volatile(
        UNIFIED OP(push {r4-r7, lr})
        OP(mov r4, r8) OP(mov r5, r9) OP(mov r6, r10) OP(mov r7, r11) OP(push {r4-r7})
        OP(mov JOB, r0) OP(movs r5, r0) OP(ldr r1, [r5, 16]) OP(mov LIST_END, r1)
        OP(ldr r4, [r5, 8]) OP(ldr r6, [r5, 20]) OP(subs r4, r4, r6) /* a row before the first */
        OP(1: ldr r6, [r5, 20]) OP(ldr r0, [r5, 12])
        OP(adds r1, r4, r6) OP(adds r2, r1, r6) OP(adds r3, r2, r6) OP(adds r4, r3, r6)
        OP(movs r6, 0) OP(mov r8, r6) OP(mov r9, r6) OP(mov r10, r6) OP(mov r11, r6)
        OP(2:) REPEAT(4, ADD_COLUMN) OP(cmp r0, LIST_END) OP(bne 2b)
        OP(mov r5, JOB) OP(ldr r1, [r5, 0]) OP(ldr r0, [r5, 4])
        OP(movs r2, 64) OP(lsls r2, r2, 8) OP(subs r2, 1)
        PUT_ROW(r8, 0) PUT_ROW(r9, 2) PUT_ROW(r10, 4) PUT_ROW(r11, 6)
        OP(adds r1, 8) OP(str r1, [r5, 0]) OP(str r0, [r5, 4])
        OP(ldr r6, [r5, 8]) OP(cmp r0, r6) OP(beq 3f) OP(b 1b)
        OP(3: pop {r4-r7}) OP(mov r8, r4) OP(mov r9, r5) OP(mov r10, r6) OP(mov r11, r7)
        OP(pop {r4-r7, pc})
        : : : "memory");
}

#define TUNED_NET_DENSE
void oido_net_dense(int16_t *outputs, uint16_t rows, const uint8_t *layer, int16_t *inputs,
                    uint8_t columns)
{
    uint32_t list[OIDO_NET_MAX_WIDTH];
    size_t count = 0;
    for (size_t column = 0; column < columns; column++) {
        if (inputs[column] != 0) list[count++] = (uint32_t)inputs[column] << INPUT_SHIFT | column;
    }
    while (count == 0 || count % LIST_GROUP != 0) list[count++] = 0;
    dense_job_t job = {.outputs = outputs, .heads = layer, .list = list, .list_end = list + count,
                       .heads_end = layer + rows * OIDO_ROW_HEAD_BYTES, .columns = columns};
    dense_rows(&job);
}

/* The history moves on a word at a time, and is then filtered as a stream's is. */
#define TUNED_NET_FILTER
void oido_net_filter(int16_t *filtered, int8_t *history, const int16_t *activations,
                     const uint8_t *taps, uint8_t channels)
{
    for (const int16_t *end = filtered + channels; filtered != end; taps += OIDO_NET_TAPS) {
        uint32_t newer = ram_u32(history), older = ram_u32(history + 4);
        put_u32(history, newer << 8 | (uint16_t)*activations++);
        put_u32(history + 4, older << 8 | newer >> 24);
        *filtered++ = (int16_t)(sum_of_taps(0, taps, history) >> OIDO_NET_FILTER_BITS);
        history += OIDO_NET_TAPS;
    }
}
