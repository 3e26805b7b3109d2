/* RASTA-PLP cepstra (Hermansky and Morgan), in floating point, for the PC alone.
 * docs/model-format.md describes its section. */
#include <math.h>
#include <string.h>

#include "front/oido_front.h"
#include "training.h"

enum { BANDS_AT = 10, ORDER_AT = 11, CEPSTRA_AT = 12, MAX_WINDOW = 512, MAX_BANDS = 32, MAX_ORDER = 24 };
enum { HISTORY = 5 }; /* for each band: its last four levels, and the filter's last output */
static const double PI = 3.14159265358979323846, POLE = 0.94, MEL_LEVEL_Q4 = 290;

static const float *floats_of(const oido_front_t *front)
{
    return (const float *)(const void *)(front->section + OIDO_FRONT_HEAD_BYTES);
}

static bool open_plp(oido_front_t *front, const uint8_t *section, oido_arena_t *arena)
{
    size_t window = front->window_samples, bands = section[BANDS_AT], cepstra = section[CEPSTRA_AT];
    if ((window != 256 && window != MAX_WINDOW) || bands < 3 || bands > MAX_BANDS) return false;
    if (section[ORDER_AT] >= bands || section[ORDER_AT] > MAX_ORDER || cepstra > MAX_ORDER) return false;
    oido_front_take_memory(front, (uint8_t)cepstra, 0, arena);
    front->floors_q8 = oido_arena_take(arena, (uint16_t)bands, HISTORY * sizeof(float));
    size_t floats = 2 * window + bands * (window / 2 + 1) + cepstra;
    return oido_section_bytes(section) == OIDO_FRONT_HEAD_BYTES + floats * sizeof(float);
}

/* In place, from natural order to bit-reversed. `turns` has the cosines, then the sines, of half a circle. */
static void fft(float *re, float *im, size_t count, const float *turns)
{
    for (size_t half = count / 2, stride = 1; half > 0; half /= 2, stride *= 2) {
        for (size_t first = 0; first < count; first += 2 * half) {
            for (size_t a = first, b = first + half, turn = 0; a < first + half; a++, b++, turn += stride) {
                float x = re[a] - re[b], y = im[a] - im[b], c = turns[turn], s = turns[count / 2 + turn];
                re[a] += re[b];
                im[a] += im[b];
                re[b] = x * c + y * s;
                im[b] = y * c - x * s;
            }
        }
    }
}

/* Returns the power of all bins. */
static double power_spectrum(const oido_front_t *front, float *power)
{
    size_t count = front->window_samples;
    float re[MAX_WINDOW], im[MAX_WINDOW] = {0};
    double total = 1e-3;
    for (size_t i = 0; i < count; i++) re[i] = front->samples[i] * floats_of(front)[i];
    fft(re, im, count, floats_of(front) + count);
    for (size_t bin = 0, at = 0; bin < count / 2; bin++) {
        total += power[bin] = re[at] * re[at] + im[at] * im[at];
        size_t bit = count / 2;
        for (; at & bit; bit /= 2) at ^= bit;
        at |= bit;
    }
    return total;
}

/* A band-pass filter over time, which takes out what is constant in a band: a microphone's colour. */
static double rasta(float *history, double level, bool first)
{
    for (size_t i = 0; first && i < HISTORY; i++) history[i] = i < 4 ? (float)level : 0;
    history[4] = (float)(POLE * history[4] + 0.1 * (2 * level + history[0] - history[2] - 2 * history[3]));
    memmove(history + 1, history, 3 * sizeof(float));
    history[0] = (float)level;
    return history[4];
}

static void predict(const double *loudness, size_t bands, size_t order, double *a)
{
    double r[MAX_ORDER + 1] = {0};
    for (size_t lag = 0; lag <= order; lag++) {
        for (size_t band = 0; band < bands; band++) {
            double inner = band > 0 && band + 1 < bands ? 2 : 1;
            r[lag] += inner * loudness[band] * cos(PI * (double)(lag * band) / (double)(bands - 1));
        }
    }
    for (size_t i = 1; i <= order; i++) {
        double rest = r[i], error = r[0], before[MAX_ORDER + 1];
        for (size_t j = 1; j < i; j++) rest -= a[j] * r[i - j], error -= a[j] * r[j];
        memcpy(before, a, sizeof before);
        a[i] = rest / error;
        for (size_t j = 1; j < i; j++) a[j] -= a[i] * before[i - j];
    }
}

/* Of a number and a NaN, which a damaged model may give, these choose the number. */
static long within(double value, double limit) { return lrint(fmin(fmax(value, -limit), limit)); }

static void analyse_plp(oido_front_t *front)
{
    size_t bins = front->window_samples / 2u, bands = front->section[BANDS_AT];
    const float *weights = floats_of(front) + 4 * bins;
    float power[MAX_WINDOW / 2];
    double loudness[MAX_BANDS], a[MAX_ORDER + 1] = {0}, c[MAX_ORDER + 1];
    double energy_q4 = 16 * log2(power_spectrum(front, power)) - MEL_LEVEL_Q4;
    double least = exp2((oido_front_take_energy(front, (int16_t)within(energy_q4, 1000)) + MEL_LEVEL_Q4) / 16);
    for (size_t band = 0; band < bands; band++, weights += bins + 1) {
        double sum = least;
        for (size_t bin = 0; bin < bins; bin++) sum += weights[bin] * power[bin];
        float *history = (float *)(void *)front->floors_q8 + HISTORY * band;
        loudness[band] = cbrt(weights[bins] * exp(rasta(history, log(sum), !front->has_frame)));
    }
    loudness[0] = loudness[1]; /* the outermost bands hang over the spectrum's ends */
    loudness[bands - 1] = loudness[bands - 2];
    predict(loudness, bands, front->section[ORDER_AT], a);
    for (size_t n = 1; n <= front->section[CEPSTRA_AT]; n++) {
        c[n] = a[n];
        for (size_t k = 1; k < n; k++) c[n] += (double)k / (double)n * c[k] * a[n - k];
        front->frame[OIDO_ENERGY_FEATURES + n - 1] = (int8_t)within(c[n] * weights[n - 1], INT8_MAX);
    }
}

const oido_analyser_t oido_analyser_plp = {OIDO_TAG('p', 'l', 'p', ' '), open_plp, analyse_plp};
