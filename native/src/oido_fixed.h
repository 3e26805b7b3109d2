/* Named fixed-point operations. Like every compiler for these chips, they take signed
 * integers to be two's complement, with an arithmetic right shift. */
#ifndef OIDO_FIXED_H
#define OIDO_FIXED_H

#include "oido_rom.h"

OIDO_INLINE int32_t clamp32(int32_t value, int32_t low, int32_t high)
{
    return value < low ? low : value > high ? high : value;
}

OIDO_INLINE int16_t clamp16(int16_t value, int16_t low, int16_t high)
{
    return value < low ? low : value > high ? high : value;
}

OIDO_SHARED int16_t saturate16(int32_t value) { return (int16_t)clamp32(value, INT16_MIN, INT16_MAX); }
OIDO_SHARED int8_t saturate8(int16_t value) { return (int8_t)clamp16(value, INT8_MIN, INT8_MAX); }
OIDO_INLINE uint8_t saturate_u8(int value) { return (uint8_t)(value < 0 ? 0 : value > UINT8_MAX ? UINT8_MAX : value); }

/* Divides by 2 to the `bits`, to the nearest integer. */
OIDO_INLINE int32_t round_off(int32_t value, uint8_t bits)
{
    return (value + ((int32_t)1 << (bits - 1))) >> bits;
}

/* To the nearest integer. The divisor is above zero. */
OIDO_INLINE int32_t divide_rounded(int32_t value, int32_t divisor)
{
    return (value + (value < 0 ? -divisor : divisor) / 2) / divisor;
}

OIDO_INLINE size_t round_up4(size_t bytes) { return (bytes + 3) & ~(size_t)3; }

#endif
