/* Mel cepstra. Levels are base-2 logarithms of power: one unit of Q4 is 0.19 dB. */
#include "oido_front.h"

#include <string.h>

#include "oido_kernels.h"

enum {
    SAMPLE_RATE_AT = 0,
    WINDOW_SAMPLES_AT = 2,
    HOP_SAMPLES_AT = 4,
    LEAST_PEAK_Q4_AT = 6,
    RANGE_Q4_AT = 8,
    PEAK_DECAY_Q8_AT = 9,
    FIRST_BIN_AT = 10,
    BANDS_AT = 11,
    CEPSTRA_AT = 12,
    WINDOW_AT = 16
};
enum { MAX_BANDS = 40, ENERGY_FEATURES = 2, MAX_SHIFT = 14, LEVEL_LIMIT_Q4 = 512 };

/* 16 log2(1 + (i + 0.5) / 32), rounded. */
static const uint8_t log_mantissa_q4[32] OIDO_ROM = {
    0, 1, 2, 2, 3, 4, 4, 5, 5, 6, 7, 7, 8, 8, 9, 9,
    10, 10, 11, 11, 11, 12, 12, 13, 13, 14, 14, 14, 15, 15, 15, 16,
};

static const uint8_t *cosines(const oido_front_t *front)
{
    return front->section + WINDOW_AT + front->window_samples;
}

/* The bins from each band's centre to the next, with an edge at either end. */
static const uint8_t *band_steps(const oido_front_t *front)
{
    return cosines(front) + rom_u8(front->section + CEPSTRA_AT) * rom_u8(front->section + BANDS_AT);
}

static uint16_t overlap_samples(const oido_front_t *front)
{
    return (uint16_t)(front->window_samples - rom_u16(front->section + HOP_SAMPLES_AT));
}

bool oido_front_open(oido_front_t *front, const uint8_t *model, oido_arena_t *arena)
{
    uint32_t bytes;
    const uint8_t *section = oido_container_find(model, OIDO_TAG('M', 'E', 'L', ' '), WINDOW_AT, &bytes);
    if (!section) return false;
    uint16_t rate = rom_u16(section + SAMPLE_RATE_AT), window = rom_u16(section + WINDOW_SAMPLES_AT);
    uint16_t hop = rom_u16(section + HOP_SAMPLES_AT);
    uint8_t bands = rom_u8(section + BANDS_AT), cepstra = rom_u8(section + CEPSTRA_AT);
    int16_t least_peak_q4 = rom_i16(section + LEAST_PEAK_Q4_AT);
    if ((rate != 8000 && rate != 16000) || (window != 256 && window != 512)) return false;
    if (hop == 0 || hop > window || hop % (rate / 1000) != 0) return false;
    if (bands == 0 || bands > MAX_BANDS || bands % 4 != 0 || cepstra > bands) return false;
    if (least_peak_q4 < -LEVEL_LIMIT_Q4 || least_peak_q4 > LEVEL_LIMIT_Q4) return false;
    if (bytes != WINDOW_AT + window + (cepstra + 1u) * bands + 1) return false;

    front->section = section;
    front->window_samples = window;
    for (uint16_t at = 0; at < window; at += 2) {
        if (rom_u16(section + WINDOW_AT + at) > OIDO_WINDOW_MAX) return false;
    }
    uint16_t end_bin = rom_u8(section + FIRST_BIN_AT);
    if (end_bin == 0) return false;
    for (uint8_t i = 0; i <= bands; i++) end_bin = (uint16_t)(end_bin + rom_u8(band_steps(front) + i));
    if (end_bin > window / 2) return false;

    front->frame_size = (uint8_t)(ENERGY_FEATURES + cepstra);
    front->samples = oido_arena_take(arena, window * (uint32_t)sizeof(int16_t));
    front->overlap = oido_arena_take(arena, overlap_samples(front) * (uint32_t)sizeof(int16_t));
    front->frame = oido_arena_take(arena, front->frame_size);
    return true;
}

void oido_front_reset(oido_front_t *front)
{
    front->filled = 0;
    front->has_sample = front->has_frame = false;
    front->peak_q8 = (int16_t)(rom_i16(front->section + LEAST_PEAK_Q4_AT) * 16);
}

/* A first difference is the pre-emphasis, and removes DC exactly and at once. */
size_t oido_front_fill(oido_front_t *front, const int16_t *samples, size_t count)
{
    uint16_t room = (uint16_t)(front->window_samples - front->filled);
    uint16_t taken = count < room ? (uint16_t)count : room;
    oido_difference(front->samples + front->filled, samples, taken,
                    front->has_sample ? front->last_sample : samples[0]);
    front->last_sample = samples[taken - 1];
    front->has_sample = true;
    front->filled = (uint16_t)(front->filled + taken);
    return taken;
}

static int16_t log2_q4(uint32_t power)
{
    int exponent = 31;
    power |= 1;
    for (; power < UINT32_C(1) << 24; power <<= 8) exponent -= 8;
    uint16_t top = (uint16_t)(power >> 16);
    for (; top < 0x8000u; top = (uint16_t)(top << 1)) exponent--;
    return (int16_t)(exponent * 16 + rom_u8(log_mantissa_q4 + (top >> 10 & 31)));
}

/* Triangular bands without a multiplication for each bin: the sum of a running sum is a falling
 * ramp, and the rising ramp is what that leaves. Returns the level of the whole spectrum. */
static int16_t band_levels(const oido_front_t *front, int16_t *levels_q4)
{
    const oido_bin_t *bins = (const oido_bin_t *)(const void *)front->samples;
    size_t stride = front->window_samples == OIDO_CIRCLE ? 1 : 2;
    const uint8_t *place = oido_reversed_bits + stride * rom_u8(front->section + FIRST_BIN_AT);
    const uint8_t *steps = band_steps(front);
    uint8_t bands = rom_u8(front->section + BANDS_AT);
    uint32_t total = 0, rising = 0;
    for (uint8_t band = 0; band <= bands; band++) {
        uint8_t width = rom_u8(steps + band);
        uint32_t running = 0, falling = 0;
        for (unsigned left = width; left > 0; left--, place += stride) {
            running += bins[rom_u8(place)].power;
            falling += running;
        }
        if (band > 0) levels_q4[band - 1] = log2_q4(rising + falling);
        rising = running * width - falling;
        total += running;
    }
    return log2_q4(total);
}

/* Block floating point: every window fills 16 bits, so quiet speech loses no precision.
 * Returns the gain that this applied. */
static int16_t power_spectrum(oido_front_t *front)
{
    uint16_t count = front->window_samples;
    uint16_t bits = oido_magnitude_bits(front->samples, count);
    uint8_t shift = 0;
    for (; shift < MAX_SHIFT && bits < 0x4000u; bits = (uint16_t)(bits << 1)) shift++;
    oido_window(front->samples, count, front->section + WINDOW_AT, shift);
    oido_fft((oido_bin_t *)(void *)front->samples, count / 2);
    oido_power((oido_bin_t *)(void *)front->samples, count / 2);
    return (int16_t)(shift * 2 * 16);
}

/* Follows the loudest recent frame: at once upward, slowly downward. */
static int16_t track_peak_q4(oido_front_t *front, int16_t energy_q4)
{
    int16_t least_q4 = rom_i16(front->section + LEAST_PEAK_Q4_AT);
    int16_t held_q8 = (int16_t)((energy_q4 > least_q4 ? energy_q4 : least_q4) * 16);
    int16_t decayed_q8 = (int16_t)(front->peak_q8 - rom_u8(front->section + PEAK_DECAY_Q8_AT));
    front->peak_q8 = held_q8 > decayed_q8 ? held_q8 : decayed_q8;
    return (int16_t)(front->peak_q8 >> 4);
}

static void make_frame(oido_front_t *front, int16_t gain_q4)
{
    /* The spectrum is spent by the time `floored` is written, so they share memory. */
    uint8_t *floored = (uint8_t *)front->samples;
    int16_t levels_q4[MAX_BANDS];
    int16_t energy_q4 = (int16_t)(band_levels(front, levels_q4) - gain_q4);
    int16_t peak_q4 = track_peak_q4(front, energy_q4);

    /* What lies far below the peak is noise in one room and silence in another: drop it. */
    int16_t floor_q4 = (int16_t)(peak_q4 - rom_u8(front->section + RANGE_Q4_AT));
    uint8_t bands = rom_u8(front->section + BANDS_AT);
    for (uint8_t band = 0; band < bands; band++) {
        floored[band] = (uint8_t)clamp16((int16_t)(levels_q4[band] - gain_q4 - floor_q4), 0, UINT8_MAX);
    }
    if (energy_q4 < floor_q4) energy_q4 = floor_q4;
    if (!front->has_frame) front->last_energy_q4 = energy_q4;
    front->frame[0] = saturate8((int16_t)((energy_q4 - peak_q4) / 2));
    front->frame[1] = saturate8((int16_t)(energy_q4 - front->last_energy_q4));
    front->last_energy_q4 = energy_q4;
    front->has_frame = true;

    const uint8_t *row = cosines(front);
    for (uint8_t i = ENERGY_FEATURES; i < front->frame_size; i++, row += bands) {
        front->frame[i] = saturate8((int16_t)round_off(oido_dot(row, floored, bands), 8));
    }
}

bool oido_front_analyse(oido_front_t *front)
{
    if (front->filled < front->window_samples) return false;
    uint16_t kept = overlap_samples(front);
    memcpy(front->overlap, front->samples + front->window_samples - kept, kept * sizeof(int16_t));
    make_frame(front, power_spectrum(front));
    memcpy(front->samples, front->overlap, kept * sizeof(int16_t));
    front->filled = kept;
    return true;
}

uint16_t oido_front_sample_rate(const oido_front_t *front)
{
    return rom_u16(front->section + SAMPLE_RATE_AT);
}

uint32_t oido_front_time_ms(const oido_front_t *front, uint32_t frame)
{
    unsigned per_ms = oido_front_sample_rate(front) / 1000u;
    return frame * (rom_u16(front->section + HOP_SAMPLES_AT) / per_ms) +
           overlap_samples(front) / 2u / per_ms;
}
