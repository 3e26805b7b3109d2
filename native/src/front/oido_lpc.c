/* Cepstra by linear prediction: autocorrelation, Levinson-Durbin, and the cepstral recursion. */
#include "../kernels/oido_kernels.h"
#include "oido_front.h"

#if OIDO_FULL

enum { ORDER_AT = 11, CEPSTRA_AT = 12, WINDOW_AT = OIDO_FRONT_HEAD_BYTES };
enum { MAX_ORDER = 16, MAX_CEPSTRA = 24, MAX_WINDOW = 512 };
enum { ONE_BITS = 20 };       /* of predictors and cepstra, which stay below 2^10 */
enum { WHITE_BITS = 14 };     /* this much white noise keeps the equations well-posed */
enum { MEL_LEVEL_Q4 = 160 };  /* by which the same sound's level is lower in the mel front end */

#define ONE (INT32_C(1) << ONE_BITS)
#define LIMIT (ONE << 10)

static uint8_t field(const oido_front_t *front, uint8_t at) { return rom_u8(front->section + at); }

static bool open_lpc(oido_front_t *front, const uint8_t *section, oido_arena_t *arena)
{
    uint8_t order = field(front, ORDER_AT), cepstra = field(front, CEPSTRA_AT);
    if (front->window_samples % 8 != 0 || front->window_samples > MAX_WINDOW) return false;
    if (order == 0 || order > MAX_ORDER || order >= front->window_samples || cepstra > MAX_CEPSTRA) return false;
    oido_front_take_memory(front, cepstra, 0, arena);
    return oido_section_bytes(section) == WINDOW_AT + (size_t)front->window_samples + cepstra;
}

/* Scales the window up to fill 16 bits, then tapers it. Returns the gain in bits. */
static uint8_t taper(const oido_front_t *front)
{
    size_t count = front->window_samples;
    uint8_t shift = oido_front_headroom_bits(front);
    for (size_t i = 0; i < count; i++) {
        uint16_t weight_q16 = rom_u16(front->section + WINDOW_AT + 2 * (i < count / 2 ? i : count - 1 - i));
        int32_t scaled = front->samples[i] * ((int32_t)1 << shift);
        front->samples[i] = (int16_t)round_off(scaled * (weight_q16 / 2), 15);
    }
    return shift;
}

static int64_t correlation(const oido_front_t *front, size_t lag)
{
    int64_t sum = 0;
    for (size_t i = lag; i < front->window_samples; i++) sum += (int32_t)front->samples[i] * front->samples[i - lag];
    return sum;
}

/* A base-2 logarithm, straight between powers of two. */
static int16_t log_q4(int64_t value)
{
    int16_t bits = 4;
    for (value = value * 16 + 16; value >= 32; value >>= 1) bits++;
    return (int16_t)((bits - 4) * 16 + (int16_t)value - 16);
}

static int32_t bounded_q20(int64_t value) { return (int32_t)(value < -LIMIT ? -LIMIT : value > LIMIT ? LIMIT : value); }

/* From r[0] = 2^26 and the other lags, sets a[1] to a[order], which predict a sample from those before. */
static void levinson_durbin(const int32_t *r, uint8_t order, int32_t *a_q20)
{
    int64_t error = r[0];
    for (size_t i = 1; i <= order && error > 0; i++) {
        int64_t rest = (int64_t)r[i] * ONE;
        for (size_t j = 1; j < i; j++) rest -= (int64_t)a_q20[j] * r[i - j];
        int64_t reflection_q20 = rest / error;
        if (reflection_q20 <= -ONE || reflection_q20 >= ONE) return;
        for (size_t j = 1; 2 * j <= i; j++) {
            int32_t low = a_q20[j], high = a_q20[i - j];
            a_q20[j] = bounded_q20(low - (reflection_q20 * high >> ONE_BITS));
            a_q20[i - j] = bounded_q20(high - (reflection_q20 * low >> ONE_BITS));
        }
        a_q20[i] = (int32_t)reflection_q20;
        error -= (error * reflection_q20 >> ONE_BITS) * reflection_q20 >> ONE_BITS;
    }
}

static void write_cepstra(oido_front_t *front, const int32_t *a_q20)
{
    const uint8_t *lifter = front->section + WINDOW_AT + front->window_samples;
    int32_t c_q20[MAX_CEPSTRA + 1];
    for (uint8_t n = 1; n <= field(front, CEPSTRA_AT); n++) {
        int64_t sum = 0;
        for (uint8_t k = 1; k < n; k++) sum += k * ((int64_t)c_q20[k] * a_q20[n - k] >> ONE_BITS);
        c_q20[n] = bounded_q20(a_q20[n] + sum / n);
        int32_t liftered_q6 = (c_q20[n] >> (ONE_BITS - 10)) * rom_u8(lifter + n - 1) >> 4;
        front->frame[OIDO_ENERGY_FEATURES + n - 1] = saturate8(saturate16(round_off(liftered_q6, 6)));
    }
}

static void analyse_lpc(oido_front_t *front)
{
    int32_t r[MAX_ORDER + 1] = {INT32_C(1) << 26}, a_q20[MAX_CEPSTRA + 1] = {0};
    uint8_t order = field(front, ORDER_AT), shift = taper(front);
    int64_t energy = correlation(front, 0);
    int16_t energy_q4 = (int16_t)(log_q4(energy) - 32 * shift - MEL_LEVEL_Q4);
    /* White noise at the least level flattens a quiet frame, as the mel front end's floor does. */
    int32_t white_q4 = clamp32(oido_front_take_energy(front, energy_q4) - energy_q4, -16 * WHITE_BITS, 16 * 10);
    int32_t raised_q4 = white_q4 + 16 * WHITE_BITS;
    energy += ((energy * (16 + raised_q4 % 16) >> (WHITE_BITS + 4)) + 1) * ((int32_t)1 << raised_q4 / 16);
    uint8_t spare_bits = energy >> 34 ? 8 : 0;
    for (size_t lag = 1; lag <= order; lag++) {
        r[lag] = (int32_t)((correlation(front, lag) >> spare_bits) * r[0] / (energy >> spare_bits));
    }
    levinson_durbin(r, order, a_q20);
    write_cepstra(front, a_q20);
}

const oido_analyser_t oido_analyser_lpc = {OIDO_TAG('L', 'P', 'C', ' '), open_lpc, analyse_lpc};

#endif
