/* From what microphones give to what oido_feed takes. */
#include <string.h>

#include "../oido_fixed.h"

enum { TAPS = OIDO_DECIMATOR_TAPS, TAP_BITS = 14, MAX_GAIN_BITS = 8 };

/* Half of a symmetric low-pass: a sinc cut at 3750 of 16000 Hz, under a Kaiser window of beta 5.
 * The magnitudes of all the taps sum to less than 4, so 32 bits hold any output. */
static const int16_t OIDO_ROM low_pass_q14[TAPS / 2] = {
    4, 7, -6, -15, 7, 27, -5, -43, -3, 62, 18, -83, -45, 104, 84, -122,
    -141, 130, 216, -124, -314, 94, 441, -26, -611, -107, 859, 373, -1310, -1057, 2777, 7001,
};

int16_t oido_sample_from_adc10(uint16_t reading)
{
    return (int16_t)(((int16_t)(reading & 0x3FF) - 512) * 64);
}

int16_t oido_sample_from_adc12(uint16_t reading)
{
    return (int16_t)(((int16_t)(reading & 0xFFF) - 2048) * 16);
}

int16_t oido_sample_from_i2s24(int32_t word, uint8_t gain_bits)
{
    return saturate16(word >> (16 - (gain_bits < MAX_GAIN_BITS ? gain_bits : MAX_GAIN_BITS)));
}

static int16_t low_pass(const int16_t *history)
{
    int32_t sum_q14 = 0;
    for (uint8_t i = 0; i < TAPS / 2; i++) {
        sum_q14 += ((int32_t)history[i] + history[TAPS - 1 - i]) * rom_word(low_pass_q14 + i);
    }
    return saturate16(round_off(sum_q14, TAP_BITS));
}

size_t oido_decimate(oido_decimator_t *decimator, int16_t *samples, size_t count)
{
    int16_t *history = decimator->history;
    size_t made = 0;
    for (size_t i = 0; i < count; i++) {
        if (decimator->has_half_pair) {
            history[TAPS - 1] = samples[i];
            samples[made++] = low_pass(history);
            memmove(history, history + 2, (TAPS - 2) * sizeof *history);
        } else {
            history[TAPS - 2] = samples[i];
        }
        decimator->has_half_pair = !decimator->has_half_pair;
    }
    return made;
}
