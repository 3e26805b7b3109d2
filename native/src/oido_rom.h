/* Little-endian reads of constants, which an AVR keeps in an address space of their own.
 * Addresses are aligned to the size read. */
#ifndef OIDO_ROM_H
#define OIDO_ROM_H

#include "oido.h"

/* An OIDO_OUTLINE function keeps its own registers, and holds its stack only while it runs. */
#if defined(__GNUC__)
#define OIDO_OUTLINE static __attribute__((noinline))
#define OIDO_INLINE static inline __attribute__((always_inline, unused))
#define OIDO_RARELY(condition) __builtin_expect(condition, 0)
#else
#define OIDO_RARELY(condition) (condition)
#define OIDO_OUTLINE static
#define OIDO_INLINE static inline
#endif

/* Inlined for speed, except where flash is scarce. */
#if defined(__AVR__)
#define OIDO_SHARED static __attribute__((noinline, unused))
#else
#define OIDO_SHARED OIDO_INLINE
#endif

/* Unrolls the loop that follows, where flash is not scarce. */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__AVR__)
#define OIDO_PRAGMA(text) _Pragma(#text)
#define OIDO_UNROLL(times) OIDO_PRAGMA(GCC unroll times)
#else
#define OIDO_UNROLL(times)
#endif

/* RAM a word at a time: four bytes, or a pair of 16-bit values. The first is the lowest. */
#if defined(__GNUC__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
typedef uint16_t __attribute__((may_alias)) alias_u16_t;
typedef uint32_t __attribute__((may_alias)) alias_u32_t;
OIDO_INLINE uint16_t ram_u16(const void *at) { return *(const alias_u16_t *)at; }
OIDO_INLINE uint32_t ram_u32(const void *at) { return *(const alias_u32_t *)at; }
OIDO_INLINE void put_u32(void *at, uint32_t word) { *(alias_u32_t *)at = word; }
OIDO_INLINE uint32_t ram_pair(const int16_t *at) { return ram_u32(at); }
OIDO_INLINE void put_pair(int16_t *at, uint32_t pair) { put_u32(at, pair); }
#else
OIDO_INLINE uint16_t ram_u16(const void *at)
{
    const uint8_t *bytes = at;
    return (uint16_t)(bytes[0] | (uint16_t)bytes[1] << 8);
}
OIDO_INLINE uint32_t ram_u32(const void *at)
{
    return ram_u16(at) | (uint32_t)ram_u16((const uint8_t *)at + 2) << 16;
}
OIDO_INLINE void put_u32(void *at, uint32_t word)
{
    for (size_t i = 0; i < 4; i++, word >>= 8) ((uint8_t *)at)[i] = (uint8_t)word;
}
OIDO_INLINE uint32_t ram_pair(const int16_t *at) { return (uint16_t)at[0] | (uint32_t)(uint16_t)at[1] << 16; }
OIDO_INLINE void put_pair(int16_t *at, uint32_t pair) { at[0] = (int16_t)pair, at[1] = (int16_t)(pair >> 16); }
#endif

#if defined(__AVR__)
#include <avr/pgmspace.h>
OIDO_INLINE uint8_t rom_u8(const uint8_t *at) { return pgm_read_byte(at); }
OIDO_INLINE uint16_t rom_u16(const uint8_t *at) { return pgm_read_word(at); }
OIDO_INLINE uint32_t rom_u32(const uint8_t *at) { return pgm_read_dword(at); }
OIDO_INLINE int16_t rom_word(const int16_t *at) { return (int16_t)pgm_read_word(at); }
#else
OIDO_INLINE uint8_t rom_u8(const uint8_t *at) { return *at; }
OIDO_INLINE uint16_t rom_u16(const uint8_t *at) { return ram_u16(at); }
OIDO_INLINE uint32_t rom_u32(const uint8_t *at) { return ram_u32(at); }
OIDO_INLINE int16_t rom_word(const int16_t *at) { return *at; }
#endif

OIDO_INLINE int8_t rom_i8(const uint8_t *at) { return (int8_t)rom_u8(at); }
OIDO_INLINE int16_t rom_i16(const uint8_t *at) { return (int16_t)rom_u16(at); }

#endif
