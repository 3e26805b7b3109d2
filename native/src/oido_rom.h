/* Little-endian reads of constants, which an AVR keeps in an address space of their own.
 * Addresses are aligned to the size read. */
#ifndef OIDO_ROM_H
#define OIDO_ROM_H

#include "oido.h"

/* An OIDO_OUTLINE function keeps its own registers, and holds its stack only while it runs. */
#if defined(__GNUC__)
#define OIDO_OUTLINE static __attribute__((noinline))
#define OIDO_INLINE static inline __attribute__((always_inline))
#else
#define OIDO_OUTLINE static
#define OIDO_INLINE static inline
#endif

#if defined(__AVR__)
#include <avr/pgmspace.h>
OIDO_INLINE uint8_t rom_u8(const uint8_t *at) { return pgm_read_byte(at); }
OIDO_INLINE uint16_t rom_u16(const uint8_t *at) { return pgm_read_word(at); }
OIDO_INLINE uint32_t rom_u32(const uint8_t *at) { return pgm_read_dword(at); }
OIDO_INLINE int16_t rom_word(const int16_t *at) { return (int16_t)pgm_read_word(at); }
#else
OIDO_INLINE uint8_t rom_u8(const uint8_t *at) { return *at; }
OIDO_INLINE int16_t rom_word(const int16_t *at) { return *at; }
#if defined(__GNUC__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
typedef uint16_t __attribute__((may_alias)) alias_u16_t;
typedef uint32_t __attribute__((may_alias)) alias_u32_t;
OIDO_INLINE uint16_t rom_u16(const uint8_t *at) { return *(const alias_u16_t *)(const void *)at; }
OIDO_INLINE uint32_t rom_u32(const uint8_t *at) { return *(const alias_u32_t *)(const void *)at; }
#else
OIDO_INLINE uint16_t rom_u16(const uint8_t *at) { return (uint16_t)(at[0] | (uint16_t)at[1] << 8); }
OIDO_INLINE uint32_t rom_u32(const uint8_t *at) { return rom_u16(at) | (uint32_t)rom_u16(at + 2) << 16; }
#endif
#endif

OIDO_INLINE int8_t rom_i8(const uint8_t *at) { return (int8_t)rom_u8(at); }
OIDO_INLINE int16_t rom_i16(const uint8_t *at) { return (int16_t)rom_u16(at); }

#endif
