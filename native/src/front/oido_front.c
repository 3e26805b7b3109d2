/* Mel cepstra. Levels are base-2 logarithms of power: one unit of Q4 is 0.19 dB. */
#include "oido_front.h"

#include "../kernels/oido_kernels.h"

enum { SAMPLE_RATE_AT = 0, WINDOW_SAMPLES_AT = 2, HOP_SAMPLES_AT = 4 };
enum { LEAST_PEAK_Q4_AT = 6, RANGE_Q4_AT = 8, PEAK_DECAY_Q8_AT = 9 };
enum { FIRST_BIN_AT = 10, BANDS_AT = 11, CEPSTRA_AT = 12 };
enum { NOISE_DEPTH_Q4_AT = 13, NOISE_RISE_Q8_AT = 14, CHANNEL_CEPSTRA_AT = 15 };
enum { WINDOW_AT = OIDO_FRONT_HEAD_BYTES, ENERGY_FEATURES = OIDO_ENERGY_FEATURES };
enum { MAX_BANDS = 40, MAX_SHIFT = 14, LEVEL_LIMIT_Q4 = 512 };
enum { SPEECH_ABOVE_NOISE_Q4 = 96, SPEECH_BELOW_PEAK_Q3 = 32, COLOURLESS_BELOW_PEAK_Q3 = 80 };
enum { CHANNEL_BITS = 9, CHANNEL_LIMIT_Q8 = 40 * 256 };

#if OIDO_FULL
#define ANALYSER_OF(front) ((front)->analyser)
#define PLAIN_OF(front) ((front)->plain)
#else
#define ANALYSER_OF(front) ((const oido_analyser_t *)NULL)
#define PLAIN_OF(front) NULL
#endif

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

/* 8 or 16 samples make a millisecond. */
static uint8_t millisecond_bits(uint16_t sample_rate) { return sample_rate == 8000 ? 3 : 4; }

static bool has_framing(const uint8_t *section)
{
    uint16_t rate = rom_u16(section + SAMPLE_RATE_AT), hop = rom_u16(section + HOP_SAMPLES_AT);
    int16_t least_peak_q4 = rom_i16(section + LEAST_PEAK_Q4_AT);
    if ((rate != 8000 && rate != 16000) || hop % (1u << millisecond_bits(rate)) != 0) return false;
    if (hop == 0 || hop > rom_u16(section + WINDOW_SAMPLES_AT)) return false;
    return least_peak_q4 >= -LEVEL_LIMIT_Q4 && least_peak_q4 <= LEVEL_LIMIT_Q4;
}

static bool has_mel_tables(const oido_front_t *front)
{
    const uint8_t *section = front->section;
    uint16_t window = front->window_samples, end_bin = rom_u8(section + FIRST_BIN_AT);
    uint8_t bands = rom_u8(section + BANDS_AT), cepstra = rom_u8(section + CEPSTRA_AT);
    uint8_t channel = rom_u8(section + CHANNEL_CEPSTRA_AT);
    if ((window != 256 && window != 512) || end_bin == 0 || channel > cepstra) return false;
    if (bands == 0 || bands > MAX_BANDS || bands % 4 != 0 || cepstra > bands) return false;
    size_t bytes = WINDOW_AT + window + (cepstra + 1u) * bands + 1 + channel;
    if (oido_section_bytes(section) != bytes) return false;
    for (const uint8_t *weight = section + WINDOW_AT; weight != cosines(front); weight += 2) {
        if (rom_u16(weight) > OIDO_WINDOW_MAX) return false;
    }
    const uint8_t *steps = band_steps(front);
    for (uint8_t i = 0; i <= bands; i++) end_bin = (uint16_t)(end_bin + rom_u8(steps++));
    return end_bin <= window / 2;
}

void oido_front_take_memory(oido_front_t *front, uint8_t cepstra, uint8_t floors,
                            oido_arena_t *arena)
{
    front->frame_size = (uint8_t)(ENERGY_FEATURES + cepstra);
    front->samples = oido_arena_take(arena, front->window_samples, sizeof(int16_t));
    front->overlap = oido_arena_take(arena, overlap_samples(front), sizeof(int16_t));
    front->floors_q8 = oido_arena_take(arena, floors, sizeof(int16_t));
    front->frame = oido_arena_take(arena, front->frame_size, sizeof(int8_t));
}

bool oido_front_open(oido_front_t *front, const uint8_t *model, oido_arena_t *arena)
{
    uint32_t tag = ANALYSER_OF(front) ? ANALYSER_OF(front)->tag : OIDO_TAG('M', 'E', 'L', ' ');
    const uint8_t *section = front->section = oido_container_find(model, tag, WINDOW_AT);
    if (OIDO_MALFORMED(!section || !has_framing(section))) return false;
    front->window_samples = rom_u16(section + WINDOW_SAMPLES_AT);
    if (ANALYSER_OF(front)) return ANALYSER_OF(front)->open(front, section, arena);
    if (OIDO_MALFORMED(!has_mel_tables(front))) return false;
    uint8_t floors = (uint8_t)(rom_u8(section + BANDS_AT) + rom_u8(section + CHANNEL_CEPSTRA_AT));
    oido_front_take_memory(front, rom_u8(section + CEPSTRA_AT), floors, arena);
    return true;
}

void oido_front_reset(oido_front_t *front)
{
    front->filled = 0;
    front->has_sample = front->has_frame = false;
    front->last_energy_q4 = -LEVEL_LIMIT_Q4;
    front->peak_q8 = (int16_t)(rom_i16(front->section + LEAST_PEAK_Q4_AT) * 16);
}

/* A first difference is the pre-emphasis, and removes DC exactly and at once. */
size_t oido_front_fill(oido_front_t *front, const int16_t *samples, size_t count)
{
    uint16_t room = (uint16_t)(front->window_samples - front->filled);
    uint16_t taken = count < room ? (uint16_t)count : room;
    int16_t *out = front->samples + front->filled;
    int16_t previous = front->has_sample ? front->last_sample : samples[0];
    front->last_sample = samples[taken - 1];
    front->has_sample = true;
    front->filled = (uint16_t)(front->filled + taken);
    oido_difference(out, samples, taken, previous);
    return taken;
}

OIDO_INLINE uint8_t headroom_bits(const oido_front_t *front)
{
    uint16_t bits = oido_magnitude_bits(front->samples, front->window_samples);
    uint8_t shift = 0;
    for (; shift < MAX_SHIFT && bits < 0x4000u; bits = (uint16_t)(bits << 1)) shift++;
    return shift;
}

/* Block floating point: every window fills 16 bits, so quiet speech loses no precision.
 * Returns the gain that this applied. */
OIDO_OUTLINE int16_t power_spectrum(oido_front_t *front)
{
    uint16_t count = front->window_samples;
    uint8_t shift = headroom_bits(front);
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

/* A microphone's colour adds a constant to the first cepstra. It is taken to be how far they lie,
 * over some 20 commands' worth of clear speech, from where they lay in training. Quiet frames are
 * mostly floor, which has no colour, so they are corrected less. */
OIDO_OUTLINE void remove_channel(oido_front_t *front, bool is_speech)
{
    uint8_t bands = rom_u8(front->section + BANDS_AT);
    const uint8_t *trained_mean = band_steps(front) + bands + 1;
    int16_t *offset_q8 = front->floors_q8 + bands;
    int8_t *cepstrum = front->frame + ENERGY_FEATURES;
    int8_t share_q6 = (int8_t)clamp16((int16_t)(front->frame[0] + COLOURLESS_BELOW_PEAK_Q3), 0, 64);
    for (uint8_t left = rom_u8(front->section + CHANNEL_CEPSTRA_AT); left > 0; left--, trained_mean++) {
        int16_t moved_q8 = front->has_frame ? *offset_q8 : 0;
        int8_t offset = (int8_t)((moved_q8 + 128) >> 8);
        int excess = *cepstrum - offset - rom_i8(trained_mean);
        if (is_speech) moved_q8 = (int16_t)(moved_q8 + excess / (1 << (CHANNEL_BITS - 8)));
        *cepstrum = saturate8((int16_t)(*cepstrum - offset * share_q6 / 64));
        cepstrum++;
        *offset_q8++ = clamp16(moved_q8, -CHANNEL_LIMIT_Q8, CHANNEL_LIMIT_Q8);
    }
}

/* Writes the frame's energy features. Returns the level below which all is dropped: what lies far
 * below the peak is noise in one room and silence in another. */
int16_t oido_front_take_energy(oido_front_t *front, int16_t energy_q4)
{
    int16_t peak_q4 = track_peak_q4(front, energy_q4);
    int16_t least_q4 = (int16_t)(peak_q4 - rom_u8(front->section + RANGE_Q4_AT));
    if (energy_q4 < least_q4) energy_q4 = least_q4;
    front->frame[0] = saturate8((int16_t)((energy_q4 - peak_q4) / 2));
    front->frame[1] = front->has_frame ? saturate8((int16_t)(energy_q4 - front->last_energy_q4)) : 0;
    front->last_energy_q4 = energy_q4;
    return least_q4;
}

/* Replaces the spectrum with a byte for each band: its height above the least level.
 * Returns how far the clearest band stands above its noise. */
OIDO_OUTLINE int16_t measure_bands(oido_front_t *front, int16_t gain_q4)
{
    const uint8_t *section = front->section;
    uint8_t bands = rom_u8(section + BANDS_AT);
    int16_t levels_q4[MAX_BANDS];
    int16_t energy_q4 = oido_band_levels(levels_q4, bands, (const oido_bin_t *)(const void *)front->samples,
                                         front->window_samples / 2, rom_u8(section + FIRST_BIN_AT),
                                         band_steps(front));
    int16_t least_q4 = oido_front_take_energy(front, (int16_t)(energy_q4 - gain_q4));
    const oido_noise_t noise = {gain_q4, least_q4, rom_u8(section + NOISE_DEPTH_Q4_AT),
                                rom_u8(section + NOISE_RISE_Q8_AT), !front->has_frame};
    return oido_noise_suppress((uint8_t *)front->samples, levels_q4, front->floors_q8, bands, &noise);
}

uint8_t oido_front_headroom_bits(const oido_front_t *front) { return headroom_bits(front); }

static void make_frame(oido_front_t *front)
{
    int16_t clearest_q4 = 0;
    int8_t *plain = PLAIN_OF(front);
    if (ANALYSER_OF(front)) {
        ANALYSER_OF(front)->analyse(front);
    } else {
        clearest_q4 = measure_bands(front, power_spectrum(front));
        oido_dct(front->frame + ENERGY_FEATURES, (uint8_t)(front->frame_size - ENERGY_FEATURES),
                 cosines(front), (uint8_t *)front->samples, rom_u8(front->section + BANDS_AT));
    }
    for (size_t i = 0; plain && i < front->frame_size; i++) plain[i] = front->frame[i];
    bool is_speech = clearest_q4 > SPEECH_ABOVE_NOISE_Q4 && front->frame[0] > -SPEECH_BELOW_PEAK_Q3;
    if (!ANALYSER_OF(front)) remove_channel(front, is_speech);
    front->has_frame = true;
}

void oido_front_advance(oido_front_t *front, bool analyse)
{
    uint16_t kept = overlap_samples(front);
    oido_copy(front->overlap, front->samples + front->window_samples - kept, kept);
    if (analyse) {
        make_frame(front);
    } else {
        track_peak_q4(front, front->last_energy_q4);
    }
    oido_copy(front->samples, front->overlap, kept);
    front->filled = kept;
}

uint16_t oido_front_sample_rate(const oido_front_t *front)
{
    return rom_u16(front->section + SAMPLE_RATE_AT);
}

OIDO_SHARED uint16_t milliseconds(const oido_front_t *front, uint16_t samples)
{
    return samples >> millisecond_bits(oido_front_sample_rate(front));
}

uint16_t oido_front_hop_ms(const oido_front_t *front)
{
    return milliseconds(front, rom_u16(front->section + HOP_SAMPLES_AT));
}

uint32_t oido_front_time_ms(const oido_front_t *front, uint32_t frame)
{
    return frame * oido_front_hop_ms(front) + milliseconds(front, overlap_samples(front) / 2);
}
