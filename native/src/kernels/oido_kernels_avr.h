/* Kernels for an AVR with a hardware multiplier. Only oido_kernels.c includes this.
 *
 * Those that need most of the registers are whole functions in assembly, so no compiler flag
 * changes them. Their registers are named by number, a pair by its low half. Arguments arrive
 * in r24, r22, r20 and so on down; r2 to r17 and Y belong to the caller; r1 must return to zero. */

#include "oido_kernels_asm.h"

#define PRODUCT 0
#define X_PAIR 26
#define Y_PAIR 28
#define Z_PAIR 30

#define RETURN OP(clr r1) OP(ret)

#define ADD(a, b) OP(add a, b) OP(adc a + 1, b + 1)
#define SUBTRACT(a, b) OP(sub a, b) OP(sbc a + 1, b + 1)
#define COMPARE(a, b) OP(cp a, b) OP(cpc a + 1, b + 1)
#define HALVE(a) OP(asr a + 1) OP(ror a)
#define ADD_CONSTANT(a, value) OP(subi a, lo8(-(value))) OP(sbci a + 1, hi8(-(value)))
#define SET(a, value) OP(ldi a, lo8(value)) OP(ldi a + 1, hi8(value))
#define READ_ROM(a) OP(lpm a, Z+) OP(lpm a + 1, Z+)
#define LOAD(a, at) OP(ldd a, at) OP(ldd a + 1, at + 1)
#define STORE(at, a) OP(std at, a) OP(std at + 1, a + 1)

/* A point, a power or a token is two pairs. */
#define MOVE4(a, b) OP(movw a, b) OP(movw a + 2, b + 2)
#define LOAD4(a, at) LOAD(a, at) LOAD(a + 2, at + 2)
#define STORE4(at, a) STORE(at, a) STORE(at + 2, a + 2)
#define LOAD4_FROM_X(a) OP(ld a, X+) OP(ld a + 1, X+) OP(ld a + 2, X+) OP(ld a + 3, X+)

#define PUSH3(a) OP(push a) OP(push a + 1) OP(push a + 2)
#define POP3(a) OP(pop a + 2) OP(pop a + 1) OP(pop a)

/* Calls the code at Z with every register free. One copy for all kernels saves flash. */
ASSEMBLY static void call_with_registers_saved(void)
{
    __asm__ volatile(
        PUSH3(2) PUSH3(5) PUSH3(8) PUSH3(11) PUSH3(14) OP(push 17) OP(push 28) OP(push 29)
        OP(icall)
        OP(pop 29) OP(pop 28) OP(pop 17) POP3(14) POP3(11) POP3(8) POP3(5) POP3(2)
        RETURN);
}

/* What follows this ends with a plain `ret`. */
#define FREE_REGISTERS SET(Z_PAIR, gs(99f)) OP(%~jmp %x[saver]) OP(99:)
#define SAVER [saver] "i"(call_with_registers_saved)

/* ---- Samples ---- */

#define TUNED_DIFFERENCE
void oido_difference(int16_t *out, const int16_t *in, uint16_t count, int16_t previous)
{
    int16_t sample, change;
    __asm__ volatile(
        OP(1: ld %A[sample], Z+) OP(ld %B[sample], Z+)
        OP(movw %[change], %[sample])
        OP(sub %A[change], %A[previous]) OP(sbc %B[change], %B[previous])
        OP(brvs 3f)
        OP(2: st X+, %A[change]) OP(st X+, %B[change])
        OP(movw %[previous], %[sample])
        OP(sbiw %[count], 1) OP(brne 1b)
        OP(rjmp 4f)
        /* An overflow leaves the wrong sign. */
        OP(3: lsl %B[change]) OP(sbc %A[change], %A[change])
        OP(ldi %B[change], 0x80) OP(eor %B[change], %A[change])
        OP(rjmp 2b)
        OP(4:)
        : "+x"(out), "+z"(in), [count] "+w"(count), [previous] "+r"(previous), [sample] "=&r"(sample),
          [change] "=&d"(change)
        :
        : "memory");
}

#define TUNED_COPY
void oido_copy(int16_t *to, const int16_t *from, uint16_t count)
{
    for (uint8_t left = (uint8_t)(count / 4); left > 0; left--) {
        __asm__ volatile(REPEAT(8, OP(ld r0, Z+) OP(st X+, r0)) : "+x"(to), "+z"(from) : : "memory");
    }
}

void oido_copy_rom(int16_t *to, const uint8_t *from, uint16_t count)
{
    for (uint16_t left = count / 4; left > 0; left--) {
        __asm__ volatile(REPEAT(8, OP(lpm r0, Z+) OP(st X+, r0)) : "+x"(to), "+z"(from) : : "memory");
    }
}

/* A low byte matters only if every high byte is all sign. */
#define TUNED_MAGNITUDES
OIDO_INLINE uint16_t magnitudes(const int16_t *samples, uint16_t count)
{
    uint16_t bits = 0;
    uint8_t high;
    for (uint8_t left = (uint8_t)(count / 4); left > 0; left--) {
        __asm__(REPEAT(4, OP(ld r0, X+) OP(ld %[high], X+)
                          OP(eor r0, %[high]) OP(or %A[bits], r0)
                          OP(sbrc %[high], 7) OP(com %[high]) OP(or %B[bits], %[high]))
                : "+x"(samples), [bits] "+r"(bits), [high] "=&r"(high)
                :
                : "memory");
    }
    return bits;
}

/* ---- Products of 16 bits ----
 * They build up in two pairs, `high` and `low`. Signed factors must lie in r16 to r23. */

#define ZERO 2

/* Adds or subtracts the latest product of bytes, one byte up. If signed, the carry holds its sign. */
#define ADD_UNSIGNED_MIDDLE(high, low) OP(add low + 1, r0) OP(adc high, r1) OP(adc high + 1, ZERO)
#define SUBTRACT_UNSIGNED_MIDDLE(high, low) OP(sub low + 1, r0) OP(sbc high, r1) OP(sbc high + 1, ZERO)
#define ADD_MIDDLE(high, low) OP(sbc high + 1, ZERO) ADD_UNSIGNED_MIDDLE(high, low)
#define SUBTRACT_MIDDLE(high, low) OP(adc high + 1, ZERO) SUBTRACT_UNSIGNED_MIDDLE(high, low)

/* The products of like bytes: all of a times b but its middle. */
#define SET_ENDS(high, low, a, b) \
    OP(muls a + 1, b + 1) OP(movw high, PRODUCT) OP(mul a, b) OP(movw low, PRODUCT)
#define ADD_ENDS(high, low, a, b) \
    OP(muls a + 1, b + 1) ADD(high, PRODUCT) \
    OP(mul a, b) ADD(low, PRODUCT) OP(adc high, ZERO) OP(adc high + 1, ZERO)
#define SUBTRACT_ENDS(high, low, a, b) \
    OP(muls a + 1, b + 1) SUBTRACT(high, PRODUCT) \
    OP(mul a, b) SUBTRACT(low, PRODUCT) OP(sbc high, ZERO) OP(sbc high + 1, ZERO)

/* The rest of it, where b is not negative. */
#define ADD_MIDDLES(high, low, a, b) \
    OP(mulsu a + 1, b) ADD_MIDDLE(high, low) OP(mul a, b + 1) ADD_UNSIGNED_MIDDLE(high, low)
#define SUBTRACT_MIDDLES(high, low, a, b) \
    OP(mulsu a + 1, b) SUBTRACT_MIDDLE(high, low) OP(mul a, b + 1) SUBTRACT_UNSIGNED_MIDDLE(high, low)

#define POINT 16 /* the point to be turned */
#define TURN 20  /* its cosine and sine, within the first quarter turn */
#define SUM 12   /* a sum of products */

#define TURNED_RE(high) \
    SET_ENDS(high, SUM, POINT, TURN) ADD_MIDDLES(high, SUM, POINT, TURN) \
    ADD_ENDS(high, SUM, POINT + 2, TURN + 2) ADD_MIDDLES(high, SUM, POINT + 2, TURN + 2)
#define TURNED_IM(high) \
    SET_ENDS(high, SUM, POINT + 2, TURN) ADD_MIDDLES(high, SUM, POINT + 2, TURN) \
    SUBTRACT_ENDS(high, SUM, POINT, TURN + 2) SUBTRACT_MIDDLES(high, SUM, POINT, TURN + 2)

/* FMULSU doubles its product, so a square's two middles come from one multiplication. */
#define SQUARED(z) \
    SET_ENDS(SUM + 2, SUM, z, z) OP(fmulsu z + 1, z) ADD_MIDDLE(SUM + 2, SUM) \
    ADD_ENDS(SUM + 2, SUM, z + 2, z + 2) OP(fmulsu z + 3, z + 2) ADD_MIDDLE(SUM + 2, SUM)

#define QUARTER_TURN_BYTES 256
#define FIND_TURN(angle, multiple) OP(ldi Z_PAIR, 2 * multiple) OP(mul Z_PAIR, angle) OP(movw Z_PAIR, PRODUCT)
#define READ_TURN \
    OP(movw TURN + 2, Z_PAIR) ADD_CONSTANT(Z_PAIR, %[twiddles]) READ_ROM(TURN) \
    SET(Z_PAIR, %[twiddles] + QUARTER_TURN_BYTES) SUBTRACT(Z_PAIR, TURN + 2) READ_ROM(TURN + 2)

/* ---- The window ---- */

#define SAMPLE 18
#define WEIGHT 22
#define SCALED 20
#define GAIN 16
#define PAIRS 17
#define WEIGHTED 24

/* Multiplying is the quickest way to shift. SAMPLE is then spent, and takes the low half. */
#define WEIGH \
    OP(mul SAMPLE, GAIN) OP(movw SCALED, PRODUCT) OP(mul SAMPLE + 1, GAIN) OP(add SCALED + 1, r0) \
    SET_ENDS(WEIGHTED, SAMPLE, SCALED, WEIGHT) ADD_MIDDLES(WEIGHTED, SAMPLE, SCALED, WEIGHT)

/* After a shift of 8 or more the low byte is zero. */
#define WEIGH_QUIET \
    OP(mul SAMPLE, GAIN) OP(mov SCALED, r0) OP(muls SCALED, WEIGHT + 1) OP(movw WEIGHTED, PRODUCT) \
    OP(mulsu SCALED, WEIGHT) OP(sbc WEIGHTED + 1, ZERO) OP(add WEIGHTED, r1) OP(adc WEIGHTED + 1, ZERO)

#define WEIGH_ALL(STEP) \
    OP(1:) READ_ROM(WEIGHT) \
    LOAD(SAMPLE, Y + 0) STEP OP(st Y+, WEIGHTED) OP(st Y+, WEIGHTED + 1) \
    OP(ld SAMPLE + 1, -X) OP(ld SAMPLE, -X) STEP OP(st X+, WEIGHTED) OP(st X, WEIGHTED + 1) OP(sbiw X_PAIR, 1) \
    OP(dec PAIRS) OP(brne 1b)

#define TUNED_WINDOW
ASSEMBLY void oido_window(IN_REGISTER int16_t *samples, IN_REGISTER uint16_t count,
                          IN_REGISTER const uint8_t *half_window, IN_REGISTER uint8_t shift)
{
    __asm__ volatile(
        FREE_REGISTERS OP(clr ZERO)
        OP(movw Y_PAIR, 24) OP(movw X_PAIR, 24) ADD(X_PAIR, 22) ADD(X_PAIR, 22) OP(movw Z_PAIR, 20)
        HALVE(22) OP(mov PAIRS, 22) /* 0 stands for 256 */
        OP(ldi GAIN, 1) OP(sbrc 18, 1) OP(ldi GAIN, 4) OP(sbrc 18, 0) OP(lsl GAIN) OP(sbrc 18, 2) OP(swap GAIN)
        OP(sbrc 18, 3) OP(rjmp 2f)
        WEIGH_ALL(WEIGH) OP(ret)
        OP(2:) WEIGH_ALL(WEIGH_QUIET)
        OP(ret)
        : : SAVER : "memory");
}

/* ---- The FFT ---- */

/* a becomes half of a - b, and b half of a + b, which is that plus b. */
#define HALVES(a, b) SUBTRACT(a, b) HALVE(a) ADD(b, a)
#define HALVES4(a, b) HALVES(a, b) HALVES(a + 2, b + 2)

#define ADD_TIMES_MINUS_I(a, b) ADD(a, b + 2) SUBTRACT(a + 2, b)
#define ADD_TIMES_I(a, b) SUBTRACT(a, b + 2) ADD(a + 2, b)

#define BUTTERFLIES 3
#define ODD 4
#define ODD2 8
#define QUARTER 24
#define ANGLE 26
#define ANGLE_STEP 27

#define TIMES_MINUS_I(a) \
    OP(movw PRODUCT, a) OP(movw a, a + 2) OP(clr a + 2) OP(clr a + 3) SUBTRACT(a + 2, PRODUCT)

/* Times 32767 / 65536, rounded down: half, with 1 taken off a positive number first. */
#define NEARLY_HALVE(a) OP(cp ZERO, a) OP(cpc ZERO, a + 1) OP(brge 9f) ADD_CONSTANT(a, -1) OP(9:) HALVE(a)

/* A subroutine. Whole quarter turns need no table, which saves flash, and often none is left over. */
#define TURN_AND_PUT \
    ADD(Y_PAIR, QUARTER) OP(cpi Z_PAIR + 1, hi8(QUARTER_TURN_BYTES)) OP(brlo 8f) \
    OP(7:) TIMES_MINUS_I(POINT) OP(subi Z_PAIR + 1, hi8(QUARTER_TURN_BYTES)) \
    OP(cpi Z_PAIR + 1, hi8(QUARTER_TURN_BYTES)) OP(brsh 7b) \
    OP(adiw Z_PAIR, 0) OP(brne 8f) \
    NEARLY_HALVE(POINT) NEARLY_HALVE(POINT + 2) STORE4(Y + 0, POINT) OP(ret) \
    OP(8:) READ_TURN TURNED_RE(SUM + 2) STORE(Y + 0, SUM + 2) TURNED_IM(SUM + 2) STORE(Y + 2, SUM + 2) OP(ret)

#define PUT_HALF(multiple) ADD(Y_PAIR, QUARTER) HALVE(POINT) HALVE(POINT + 2) STORE4(Y + 0, POINT)
#define PUT_TURNED(multiple) FIND_TURN(ANGLE, multiple) OP(rcall 10f)
#define PUT_THREE(PUT) \
    PUT(2) MOVE4(POINT, ODD) ADD_TIMES_MINUS_I(POINT, ODD2) \
    PUT(1) MOVE4(POINT, ODD) ADD_TIMES_I(POINT, ODD2) PUT(3)

/* Y walks back over a butterfly's four points to load them, and forward to store them. */
ASSEMBLY static void radix4_from(IN_REGISTER oido_bin_t *bins, IN_REGISTER size_t quarter_bytes,
                                 IN_REGISTER uint8_t step, IN_REGISTER uint8_t butterflies)
{
    __asm__ volatile(
        FREE_REGISTERS OP(clr ZERO)
        OP(movw Y_PAIR, 24) OP(movw QUARTER, 22) OP(mov ANGLE_STEP, 20) OP(mov BUTTERFLIES, 18)
        OP(1: clr ANGLE) REPEAT(3, ADD(Y_PAIR, QUARTER))
        OP(2:) LOAD4(TURN, Y + 0) SUBTRACT(Y_PAIR, QUARTER) LOAD4(POINT, Y + 0) SUBTRACT(Y_PAIR, QUARTER)
        LOAD4(ODD2, Y + 0) SUBTRACT(Y_PAIR, QUARTER) LOAD4(ODD, Y + 0)
        HALVES4(ODD, POINT) HALVES4(ODD2, TURN) /* POINT and TURN now hold the even halves */
        MOVE4(SUM, POINT) SUBTRACT(POINT, TURN) SUBTRACT(POINT + 2, TURN + 2)
        ADD(SUM, TURN) ADD(SUM + 2, TURN + 2) HALVE(SUM) HALVE(SUM + 2) STORE4(Y + 0, SUM)
        OP(cpse ANGLE, ZERO) OP(rjmp 3f)
        PUT_THREE(PUT_HALF) OP(rjmp 4f)
        OP(3:) PUT_THREE(PUT_TURNED)
        OP(4: adiw Y_PAIR, 4) OP(dec BUTTERFLIES) OP(breq 6f)
        OP(add ANGLE, ANGLE_STEP) OP(brmi 5f) /* a block ends at a quarter turn, which is 128 */
        OP(rjmp 2b)
        OP(5: rjmp 1b)
        OP(6: ret)
        OP(10:) TURN_AND_PUT
        : : SAVER, [twiddles] "i"(oido_twiddles_q15) : "memory");
}

#define TUNED_RADIX4
OIDO_INLINE void radix4_pass(oido_bin_t *bins, size_t points, size_t quarter, size_t step)
{
    radix4_from(bins, quarter * sizeof *bins, (uint8_t)step, (uint8_t)(points / 4));
}

#define TUNED_RADIX2
ASSEMBLY static void radix2_pass(IN_REGISTER oido_bin_t *bins, IN_REGISTER size_t points)
{
    __asm__ volatile(
        OP(movw Z_PAIR, 24) OP(movw X_PAIR, 22)
        OP(1:) LOAD4(18, Z + 0) LOAD4(22, Z + 4) HALVES4(18, 22) STORE4(Z + 0, 22) STORE4(Z + 4, 18)
        OP(adiw Z_PAIR, 8) OP(sbiw X_PAIR, 2) OP(brne 1b) RETURN
        : : : "memory");
}

/* Points Z at the reverse of a byte's low 7 bits. */
#define FIND_REVERSED(byte) \
    OP(mov Z_PAIR, byte) OP(andi Z_PAIR, 127) OP(clr Z_PAIR + 1) ADD_CONSTANT(Z_PAIR, %[reversed])

#define PAIRS_LEFT 3
#define EVEN 4
#define TURNED 8
#define PLACE 24
#define END_PLACE 25

/* Y is the low bin and X the high one. */
#define TUNED_POWER
ASSEMBLY void oido_power(IN_REGISTER oido_bin_t *bins, IN_REGISTER uint16_t points)
{
    __asm__ volatile(
        FREE_REGISTERS OP(clr ZERO)
        OP(movw Y_PAIR, 24) OP(adiw Y_PAIR, 4) OP(ldi PLACE, 1) OP(mov END_PLACE, 22)
        OP(1: mov PAIRS_LEFT, PLACE) OP(inc PAIRS_LEFT) OP(lsr PAIRS_LEFT)
        OP(ldi X_PAIR, 4) OP(mul X_PAIR, PLACE) OP(movw X_PAIR, PRODUCT) ADD(X_PAIR, Y_PAIR) OP(sbiw X_PAIR, 4)
        OP(2:) LOAD4(POINT, Y + 0) LOAD4_FROM_X(TURN) MOVE4(EVEN, POINT)
        ADD(EVEN, TURN) SUBTRACT(EVEN + 2, TURN + 2) HALVE(EVEN) HALVE(EVEN + 2)
        SUBTRACT(POINT, TURN) ADD(POINT + 2, TURN + 2)
        FIND_REVERSED(PLACE) OP(lpm SUM, Z) OP(mov r0, PLACE) OP(lsl r0) OP(rol SUM)
        FIND_TURN(SUM, 1) READ_TURN TURNED_RE(TURNED) TURNED_IM(TURNED + 2)
        MOVE4(POINT, EVEN) ADD_TIMES_I(POINT, TURNED) SQUARED(POINT)
        OP(st -X, SUM + 3) OP(st -X, SUM + 2) OP(st -X, SUM + 1) OP(st -X, SUM)
        MOVE4(POINT, EVEN) ADD_TIMES_MINUS_I(POINT, TURNED) SQUARED(POINT) STORE4(Y + 0, SUM)
        OP(adiw Y_PAIR, 8) OP(sbiw X_PAIR, 8) OP(subi PLACE, -2)
        OP(dec PAIRS_LEFT) OP(breq 3f) OP(rjmp 2b)
        OP(3: sbrc PLACE, 0) OP(sbiw Y_PAIR, 4) OP(andi PLACE, 0xFE) /* the first octave is half a step long */
        OP(cpse PLACE, END_PLACE) OP(rjmp 1b)
        OP(ret)
        : : SAVER, [twiddles] "i"(oido_twiddles_q15), [reversed] "i"(oido_reversed_bits) : "memory");
}

/* ---- Bands, cepstra and codes ---- */

#define FLAT 2 /* sums of four bytes, as in the plain twin */
#define FALLING 6
#define TOTAL 10
#define RISING 22
#define STEPS 14
#define BINS_LEFT 16 /* zero between bands */
#define BANDS_LEFT 17
#define STRIDE 18
#define WIDTH 19
#define BINS 20

#define ADD4(a, b) ADD(a, b) OP(adc a + 2, b + 2) OP(adc a + 3, b + 3)
#define SUBTRACT4(a, b) SUBTRACT(a, b) OP(sbc a + 2, b + 2) OP(sbc a + 3, b + 3)
#define CLEAR4(a) OP(clr a) OP(clr a + 1) OP(movw a + 2, a)

/* The low four bytes of a product. */
#define MULTIPLY4(to, a, byte) \
    OP(mul a, byte) OP(movw to, PRODUCT) OP(mul a + 2, byte) OP(movw to + 2, PRODUCT) \
    OP(mul a + 1, byte) ADD(to + 1, PRODUCT) OP(adc to + 3, BINS_LEFT) OP(mul a + 3, byte) OP(add to + 3, r0)

/* A subroutine: RISING's logarithm goes to its upper pair. X_PAIR is the exponent. */
#define LOG2 \
    OP(ori RISING, 1) OP(ldi X_PAIR, 31) OP(rjmp 7f) \
    OP(6: mov RISING + 3, RISING + 2) OP(mov RISING + 2, RISING + 1) OP(mov RISING + 1, RISING) OP(clr RISING) \
    OP(subi X_PAIR, 8) \
    OP(7: tst RISING + 3) OP(breq 6b) OP(brmi 9f) \
    OP(8: dec X_PAIR) OP(lsl RISING + 2) OP(rol RISING + 3) OP(brpl 8b) \
    OP(9: movw RISING, Z_PAIR) OP(mov Z_PAIR, RISING + 3) OP(lsr Z_PAIR) OP(lsr Z_PAIR) OP(clr Z_PAIR + 1) \
    ADD_CONSTANT(Z_PAIR, %[mantissas] - 32) OP(lpm RISING + 2, Z) OP(movw Z_PAIR, RISING) \
    OP(ldi RISING, 16) OP(mul RISING, X_PAIR) OP(clr RISING + 3) ADD(RISING + 2, PRODUCT) OP(ret)

/* Z walks the bit-reversed places and Y the levels. The T flag is set after the first band.
 * Of 256 bins, the first half lie at even places and the rest at odd ones: Z goes round twice. */
#define TUNED_BAND_LEVELS
ASSEMBLY int16_t oido_band_levels(IN_REGISTER int16_t *levels_q4, IN_REGISTER uint8_t bands,
                                  IN_REGISTER const oido_bin_t *bins, IN_REGISTER uint16_t points,
                                  IN_REGISTER uint8_t first_bin, IN_REGISTER const uint8_t *steps)
{
    __asm__ volatile(
        FREE_REGISTERS OP(movw Y_PAIR, 24) OP(mov BANDS_LEFT, 22)
        OP(ldi STRIDE, 4) OP(sbrc 19, 0) OP(ldi STRIDE, 8) /* by the high byte of `points` */
        FIND_REVERSED(16) OP(tst 16) OP(brpl 11f) ADD_CONSTANT(BINS, 4) OP(11:)
        CLEAR4(TOTAL) OP(clt)
        OP(1: movw X_PAIR, Z_PAIR) OP(movw Z_PAIR, STEPS) OP(lpm WIDTH, Z+) OP(movw STEPS, Z_PAIR)
        OP(movw Z_PAIR, X_PAIR) CLEAR4(FLAT) MOVE4(FALLING, FLAT)
        OP(mov BINS_LEFT, WIDTH) OP(tst WIDTH) OP(breq 3f)
        OP(2: cpi Z_PAIR, lo8(%[reversed] + 128)) OP(brne 11f) ADD_CONSTANT(Z_PAIR, -128) ADD_CONSTANT(BINS, 4)
        OP(11: lpm r0, Z+) OP(mul STRIDE, r0) OP(movw X_PAIR, BINS) ADD(X_PAIR, PRODUCT)
        OP(ld r0, X+) OP(add FLAT, r0) OP(ld r0, X+) OP(adc FLAT + 1, r0)
        OP(ld r0, X+) OP(adc FLAT + 2, r0) OP(ld r0, X) OP(adc FLAT + 3, r0)
        ADD4(FALLING, FLAT) OP(dec BINS_LEFT) OP(brne 2b)
        OP(3: brtc 4f) ADD4(RISING, FALLING) OP(rcall 10f) OP(st Y+, RISING + 2) OP(st Y+, RISING + 3)
        OP(4: set) MULTIPLY4(RISING, FLAT, WIDTH) SUBTRACT4(RISING, FALLING) ADD4(TOTAL, FLAT)
        OP(subi BANDS_LEFT, 1) OP(brcs 5f) OP(rjmp 1b)
        OP(5:) MOVE4(RISING, TOTAL) OP(rcall 10f) OP(ret)
        OP(10:) LOG2
        : : SAVER, [reversed] "i"(oido_reversed_bits), [mantissas] "i"(oido_log_mantissa_q4) : "memory");
}

/* Adds a weight (in flash, at Z) times a value (at X) to a total of 24 bits. */
#define MULTIPLY_ADD(multiply) \
    OP(lpm %[weight], Z+) OP(ld %[value], X+) OP(multiply %[weight], %[value]) \
    OP(sbc %C[total], %[zero]) OP(add %A[total], r0) OP(adc %B[total], r1) OP(adc %C[total], %[zero])

#define TUNED_WEIGHTED_SUM
OIDO_INLINE int16_t weighted_sum(const uint8_t *weights_q8, const uint8_t *levels, uint8_t count)
{
    __int24 total = 128;
    uint8_t weight, value, zero;
    __asm__(OP(clr %[zero])
            OP(1:) REPEAT(4, MULTIPLY_ADD(mulsu)) OP(subi %[count], 4) OP(brne 1b)
            OP(clr r1)
            : [total] "+r"(total), [count] "+d"(count), "+z"(weights_q8), "+x"(levels),
              [weight] "=&a"(weight), [value] "=&a"(value), [zero] "=&r"(zero)
            :
            : "memory");
    return (int16_t)(total >> 8);
}

#define TUNED_FILTER
OIDO_SHARED int8_t filter(const uint8_t *taps_q6, const int8_t *history)
{
    __int24 total = 32;
    uint8_t weight, value, zero;
    __asm__(OP(clr %[zero]) REPEAT(OIDO_TAPS, MULTIPLY_ADD(muls)) OP(clr r1)
            REPEAT(2, OP(lsl %A[total]) OP(rol %B[total]) OP(rol %C[total])) /* Q6 to Q8 */
            : [total] "+r"(total), "+z"(taps_q6), "+x"(history), [weight] "=&d"(weight), [value] "=&d"(value),
              [zero] "=&r"(zero)
            :
            : "memory");
    return (int8_t)clamp16((int16_t)(total >> 8), -OIDO_VQ_LIMIT - 1, OIDO_VQ_LIMIT);
}

#define AGE_TAP(tap) OP(ldd r0, Z + tap) OP(std Z + tap + 1, r0)

#define TUNED_AGE
OIDO_INLINE void age(int8_t *history, int8_t newest)
{
    __asm__ volatile(AGE_TAP(6) AGE_TAP(5) AGE_TAP(4) AGE_TAP(3) AGE_TAP(2) AGE_TAP(1) AGE_TAP(0)
                     : : "z"(history) : "memory");
    history[0] = newest;
}

/* `found` is the low byte of Z just past the best code. */
#define TUNED_NEAREST_OF_PAIRS
OIDO_INLINE uint8_t nearest_of_pairs(int8_t x, int8_t y, const uint8_t *codebook, uint8_t codes)
{
    uint16_t least = UINT16_MAX, distance;
    uint8_t first = (uint8_t)(uintptr_t)codebook, gap, found;
    __asm__(OP(1: lpm %[gap], Z+) OP(sub %[gap], %[x]) OP(muls %[gap], %[gap])
            OP(cp r0, %A[least]) OP(cpc r1, %B[least]) OP(brlo 3f)
            OP(2: cpse Z_PAIR, %[end]) OP(rjmp 1b)
            OP(rjmp 4f)
            OP(3: movw %[distance], PRODUCT)
            OP(movw PRODUCT, Z_PAIR) OP(add Z_PAIR, %A[to_y]) OP(adc Z_PAIR + 1, %B[to_y])
            OP(lpm %[gap], Z) OP(movw Z_PAIR, PRODUCT)
            OP(sub %[gap], %[y]) OP(muls %[gap], %[gap]) OP(add r0, %A[distance]) OP(adc r1, %B[distance])
            OP(cp r0, %A[least]) OP(cpc r1, %B[least]) OP(brsh 2b)
            OP(movw %[least], PRODUCT) OP(mov %[found], Z_PAIR) OP(cpse Z_PAIR, %[end]) OP(rjmp 1b)
            OP(4: clr r1)
            : "+&z"(codebook), [least] "+&r"(least), [distance] "=&r"(distance), [gap] "=&d"(gap),
              [found] "=&r"(found)
            : [x] "r"(x), [y] "r"(y), [end] "r"((uint8_t)(first + codes)), [to_y] "r"(codes - 1));
    return (uint8_t)(found - first - 1);
}

/* ---- Scores ---- */

#define STRAIGHT 2 /* four sums of bytes */
#define SWAPPED 6  /* and of the same bytes with their nibbles swapped */
#define GROUPS 22
#define TABLE 20
#define ROWS 18
#define ROW_COUNT 16
#define ROWS_LEFT 24
#define SIXTEEN 25
#define SCORE 10

#define ADD_BYTE(lane) OP(lpm r0, Z+) OP(add STRAIGHT + lane, r0) OP(swap r0) OP(add SWAPPED + lane, r0)

/* Modulo 256 the two sums are low + 16 high and high + 16 low, so no nibble needs a mask:
 * either sum, less 16 times the other, leaves the sum of its own low nibbles. */
#define ADD_TO_SCORE(own, other) \
    OP(mul other, SIXTEEN) OP(mov r1, own) OP(sub r1, r0) \
    LOAD(SCORE, Y + 0) OP(add SCORE, r1) OP(adc SCORE + 1, ROWS_LEFT) OP(st Y+, SCORE) OP(st Y+, SCORE + 1)
#define ADD_TO_SCORES(own, other) \
    ADD_TO_SCORE(own, other) ADD_TO_SCORE(own + 1, other + 1) \
    ADD_TO_SCORE(own + 2, other + 2) ADD_TO_SCORE(own + 3, other + 3)

#define TUNED_ADD_ROWS
ASSEMBLY void oido_add_rows(IN_REGISTER int16_t *scores, IN_REGISTER uint16_t groups,
                            IN_REGISTER const uint8_t *table, IN_REGISTER const size_t *rows,
                            IN_REGISTER uint8_t count)
{
    __asm__ volatile(
        FREE_REGISTERS OP(movw Y_PAIR, 24) OP(ldi SIXTEEN, 16)
        OP(1: clr STRAIGHT) OP(clr STRAIGHT + 1) OP(movw STRAIGHT + 2, STRAIGHT) MOVE4(SWAPPED, STRAIGHT)
        OP(movw X_PAIR, ROWS) OP(mov ROWS_LEFT, ROW_COUNT)
        OP(2: ld Z_PAIR, X+) OP(ld Z_PAIR + 1, X+) ADD(Z_PAIR, TABLE)
        ADD_BYTE(0) ADD_BYTE(1) ADD_BYTE(2) ADD_BYTE(3)
        OP(dec ROWS_LEFT) OP(brne 2b) /* and it serves as zero from here */
        ADD_TO_SCORES(STRAIGHT, SWAPPED) ADD_TO_SCORES(SWAPPED, STRAIGHT)
        ADD_CONSTANT(TABLE, 4) ADD_CONSTANT(GROUPS, -1) OP(breq 3f) OP(rjmp 1b)
        OP(3: ret)
        : : SAVER : "memory");
}

#define PDF_SCORE 2
#define STAYING 4
#define PDF_SCORES 8
#define BACKGROUND 10
#define OLDEST 12
#define LONGEST_STAY 14
#define DWELL_MASK 15
#define STEPPING 16
#define BEST 20 /* starts each state as the token that may skip into it */
#define LENGTH 24

#define ADD_WEIGHT(score) \
    OP(lpm r0, Z+) OP(add score, r0) OP(adc score + 1, r1) OP(sbrc r0, 7) OP(dec score + 1)
#define KEEP_BETTER(age, score) \
    COMPARE(BEST, age) OP(cpc BEST + 2, score) OP(cpc BEST + 3, score + 1) OP(brge 9f) \
    OP(movw BEST, age) OP(movw BEST + 2, score) OP(9:)
#define COMPARE_SCORE(value) OP(ldi Y_PAIR, hi8(value)) OP(cpi BEST + 2, lo8(value)) OP(cpc BEST + 3, Y_PAIR)

#define TUNED_ADVANCE
ASSEMBLY void oido_advance(IN_REGISTER oido_token_t *tokens, IN_REGISTER const uint8_t *states,
                           IN_REGISTER size_t length, IN_REGISTER oido_token_t entering,
                           IN_REGISTER const oido_step_t *step)
{
    __asm__ volatile(
        FREE_REGISTERS OP(movw X_PAIR, 24) OP(movw Z_PAIR, 22) OP(movw LENGTH, 20) OP(movw Y_PAIR, 14)
        LOAD(PDF_SCORES, Y + %[scores_at]) LOAD(BACKGROUND, Y + %[background_at])
        LOAD(OLDEST, Y + %[oldest_at])
        SET(BEST, 0) SET(BEST + 2, OIDO_DEAD_SCORE)
        OP(ldi Y_PAIR, OIDO_DWELL_MASK) OP(mov DWELL_MASK, Y_PAIR)
        OP(1:) READ_ROM(Y_PAIR) OP(mov LONGEST_STAY, Y_PAIR + 1) REPEAT(3, OP(lsr LONGEST_STAY))
        OP(andi Y_PAIR + 1, hi8(OIDO_MAX_PDFS - 1))
        ADD(Y_PAIR, Y_PAIR) ADD(Y_PAIR, PDF_SCORES) LOAD(PDF_SCORE, Y + 0) SUBTRACT(PDF_SCORE, BACKGROUND)
        LOAD4_FROM_X(STAYING) OP(movw Y_PAIR, STAYING + 2) ADD_WEIGHT(Y_PAIR) ADD_WEIGHT(BEST + 2)
        KEEP_BETTER(STEPPING, STEPPING + 2)
        OP(andi BEST, lo8(~OIDO_DWELL_MASK)) OP(or BEST, LONGEST_STAY) OP(ori BEST, 1)
        OP(mov r0, STAYING) OP(and r0, DWELL_MASK) OP(breq 9f) KEEP_BETTER(STAYING, Y_PAIR)
        ADD_CONSTANT(BEST, OIDO_AGE_STEP - 1) ADD(BEST + 2, PDF_SCORE)
        COMPARE(OLDEST, BEST) OP(brlo 3f)
        COMPARE_SCORE(OIDO_LEAST_SCORE) OP(brlt 3f)
        COMPARE_SCORE(OIDO_MOST_SCORE) OP(brge 4f)
        OP(2: sbiw X_PAIR, 4) OP(st X+, BEST) OP(st X+, BEST + 1) OP(st X+, BEST + 2) OP(st X+, BEST + 3)
        MOVE4(BEST, STEPPING) MOVE4(STEPPING, STAYING)
        OP(sbiw LENGTH, 1) OP(breq 5f) OP(rjmp 1b)
        OP(3:) SET(BEST, 0) SET(BEST + 2, OIDO_DEAD_SCORE) OP(rjmp 2b)
        OP(4:) SET(BEST + 2, OIDO_MOST_SCORE) OP(rjmp 2b)
        OP(5: ret)
        :
        : SAVER, [scores_at] "n"(offsetof(oido_step_t, pdf_scores)),
          [background_at] "n"(offsetof(oido_step_t, background)),
          [oldest_at] "n"(offsetof(oido_step_t, oldest))
        : "memory");
}
