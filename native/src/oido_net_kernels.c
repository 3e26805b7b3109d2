#include "oido_net_kernels.h"

OIDO_INLINE int16_t scaled_output(int32_t sum, const uint8_t *row)
{
    return (int16_t)clamp32(((sum >> rom_u8(row + 2)) + rom_i16(row)) >> 4, -16384, 16383);
}

#if defined(__GNUC__) && defined(__ARM_FEATURE_SIMD32) && !defined(__ARM_BIG_ENDIAN) && !defined(OIDO_PLAIN_C)

OIDO_INLINE uint32_t even_bytes(uint32_t four)
{
    uint32_t two;
    __asm__("sxtb16 %0, %1" : "=r"(two) : "r"(four));
    return two;
}

OIDO_INLINE uint32_t odd_bytes(uint32_t four)
{
    uint32_t two;
    __asm__("sxtb16 %0, %1, ror #8" : "=r"(two) : "r"(four));
    return two;
}

/* Adds four signed bytes times four halfwords, which come as the even two and the odd two. */
OIDO_INLINE int32_t add_products(int32_t sum, uint32_t bytes, uint32_t even, uint32_t odd)
{
    uint32_t spare;
    __asm__("sxtb16 %1, %2\n smlad %0, %1, %3, %0\n sxtb16 %1, %2, ror #8\n smlad %0, %1, %4, %0"
            : "+&r"(sum), "=&r"(spare)
            : "r"(bytes), "r"(even), "r"(odd));
    return sum;
}

void oido_net_filter(int16_t *filtered, int8_t *history, const int16_t *activations,
                     const uint8_t *taps, uint8_t channels)
{
    alias_u32_t *words = (alias_u32_t *)(void *)history;
    for (size_t left = channels; left > 0; left--, words += 2, taps += OIDO_NET_TAPS) {
        uint32_t older = words[1] << 8 | words[0] >> 24;
        uint32_t newer = words[0] << 8 | (uint16_t)*activations++;
        words[0] = newer;
        words[1] = older;
        int32_t sum = add_products(0, rom_u32(taps), even_bytes(newer), odd_bytes(newer));
        sum = add_products(sum, rom_u32(taps + 4), even_bytes(older), odd_bytes(older));
        *filtered++ = (int16_t)(sum >> OIDO_NET_FILTER_BITS);
    }
}

/* Four rows share each load of the inputs. */
void oido_net_dense(int16_t *outputs, uint16_t rows, const uint8_t *layer, int16_t *inputs,
                    uint8_t columns)
{
    for (int16_t *four = inputs; four < inputs + columns; four += 4) {
        int16_t second = four[1];
        four[1] = four[2];
        four[2] = second;
    }
    const alias_u32_t *first = (const alias_u32_t *)(void *)inputs, *end = first + columns / 2;
    const uint8_t *upper = layer + 4u * rows;
    for (const uint8_t *last = upper; layer < last; layer += 16, upper += 3u * columns) {
        const uint8_t *lower = upper + 2u * columns;
        const alias_u32_t *pairs = first;
        int32_t a = 0, b = 0, c = 0, d = 0;
        uint32_t even, odd, bytes, spare;
#define ROW(sum, load) \
    "ldr %[bytes], " load "\n sxtb16 %[spare], %[bytes]\n sxtb16 %[bytes], %[bytes], ror #8\n" \
    "smlad %[" sum "], %[spare], %[even], %[" sum "]\n smlad %[" sum "], %[bytes], %[odd], %[" sum "]\n"
#define FOUR_COLUMNS "ldrd %[even], %[odd], [%[pairs]], #8\n" \
    ROW("b", "[%[upper], %[stride]]") ROW("a", "[%[upper]], #4") \
    ROW("d", "[%[lower], %[stride]]") ROW("c", "[%[lower]], #4")
        do {
            __asm__(FOUR_COLUMNS FOUR_COLUMNS
                    : [a] "+&r"(a), [b] "+&r"(b), [c] "+&r"(c), [d] "+&r"(d), [pairs] "+&r"(pairs),
                      [upper] "+&r"(upper), [lower] "+&r"(lower), [even] "=&r"(even), [odd] "=&r"(odd),
                      [bytes] "=&r"(bytes), [spare] "=&r"(spare)
                    : [stride] "r"((size_t)columns)
                    : "memory");
        } while (pairs < end);
        *outputs++ = scaled_output(a, layer);
        *outputs++ = scaled_output(b, layer + 4);
        *outputs++ = scaled_output(c, layer + 8);
        *outputs++ = scaled_output(d, layer + 12);
    }
}

#else

void oido_net_filter(int16_t *filtered, int8_t *history, const int16_t *activations,
                     const uint8_t *taps, uint8_t channels)
{
    for (size_t channel = 0; channel < channels; channel++) {
        int8_t newer = (int8_t)activations[channel];
        int32_t sum = 0;
        for (size_t age = 0; age < OIDO_NET_TAPS; age++) {
            int8_t older = *history;
            *history++ = newer;
            sum += rom_i8(taps++) * newer;
            newer = older;
        }
        filtered[channel] = (int16_t)(sum >> OIDO_NET_FILTER_BITS);
    }
}

void oido_net_dense(int16_t *outputs, uint16_t rows, const uint8_t *layer, int16_t *inputs,
                    uint8_t columns)
{
    const uint8_t *weights = layer + 4u * rows;
    for (size_t row = 0; row < rows; row++, weights += columns) {
        int32_t sum = 0;
        for (size_t i = 0; i < columns; i++) sum += (int32_t)rom_i8(weights + i) * inputs[i];
        outputs[row] = scaled_output(sum, layer + 4 * row);
    }
}

#endif
