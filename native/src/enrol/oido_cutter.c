#include "oido_cutter.h"

/* One unit of Q4 is 0.19 dB. */
enum { DEPTH_Q4 = 138, NOISE_Q4 = 27, LEAST_DEPTH_Q4 = 32 };
enum { NOISE_FRAMES = 16, KEPT_FRAMES = 3 };

static size_t place(const oido_cutter_t *cutter, size_t age) { return (cutter->next - 1u - age) % OIDO_CUTTER_FRAMES; }
static int16_t energy_q4(const oido_cutter_t *cutter, size_t age) { return cutter->energies_q4[place(cutter, age)]; }

void oido_cutter_reset(oido_cutter_t *cutter)
{
    cutter->next = cutter->held = 0;
    cutter->overflowed = false;
}

void oido_cutter_push(oido_cutter_t *cutter, int16_t level_q4, const int8_t *cepstra, size_t count)
{
    cutter->next++;
    cutter->overflowed |= cutter->held == OIDO_CUTTER_FRAMES;
    if (!cutter->overflowed) cutter->held++;
    cutter->energies_q4[place(cutter, 0)] = level_q4;
    for (size_t i = 0; i < OIDO_PATTERN_CEPSTRA; i++) cutter->cepstra[place(cutter, 0)][i] = i < count ? cepstra[i] : 0;
}

/* A word is what comes within 26 dB of its peak, and stands clear of the noise. A recording that
 * was trimmed has too few quiet frames to show any noise. */
static int level_of_a_word(const oido_cutter_t *cutter, int peak_q4, int least_q4)
{
    int level_q4 = peak_q4 - DEPTH_Q4, clear_q4 = least_q4 + NOISE_Q4;
    size_t quiet = 0;
    for (size_t age = 0; age < cutter->held; age++) quiet += energy_q4(cutter, age) < clear_q4;
    if (clear_q4 > peak_q4 - LEAST_DEPTH_Q4) clear_q4 = peak_q4 - LEAST_DEPTH_Q4;
    return quiet >= NOISE_FRAMES && clear_q4 > level_q4 ? clear_q4 : level_q4;
}

oido_span_t oido_cutter_span(const oido_cutter_t *cutter, uint8_t gap_frames)
{
    int16_t peak_q4 = INT16_MIN, least_q4 = INT16_MAX;
    size_t first = 0;
    for (size_t age = 0; age < cutter->held; age++) {
        int16_t its_q4 = energy_q4(cutter, age);
        if (its_q4 > peak_q4) peak_q4 = its_q4, first = age;
        if (its_q4 < least_q4) least_q4 = its_q4;
    }
    int level_q4 = level_of_a_word(cutter, peak_q4, least_q4);
    size_t last = first;
    for (size_t age = first; age < cutter->held && age - first <= gap_frames; age++) {
        if (energy_q4(cutter, age) >= level_q4) first = age;
    }
    for (size_t age = last; age-- > 0 && last - age <= gap_frames;) {
        if (energy_q4(cutter, age) >= level_q4) last = age;
    }
    bool overlong = cutter->overflowed && first + gap_frames >= OIDO_CUTTER_FRAMES;
    return (oido_span_t){peak_q4, (int16_t)(peak_q4 - least_q4), (uint8_t)(first + (first + 1 < cutter->held)),
                         (uint8_t)(last - (last > 0)), overlong};
}

/* A word's mean spectrum is partly the word's and partly the day's, so a quarter of it is taken out. */
static void lessen_colour(int8_t *pattern)
{
    for (size_t feature = 1; feature < OIDO_PATTERN_FEATURES; feature++) {
        int32_t sum = 0;
        for (size_t at = feature; at < OIDO_PATTERN_BYTES; at += OIDO_PATTERN_FEATURES) sum += pattern[at];
        int32_t share = divide_rounded(sum, 4 * OIDO_PATTERN_FRAMES);
        for (size_t at = feature; at < OIDO_PATTERN_BYTES; at += OIDO_PATTERN_FEATURES) pattern[at] = saturate8((int16_t)(pattern[at] - share));
    }
}

/* Each frame of the pattern is the mean of its share of the word. */
void oido_cutter_pattern(const oido_cutter_t *cutter, const oido_span_t *span, int8_t *pattern)
{
    size_t frames = span->first_age + 1u - span->last_age;
    for (size_t from = 0; from < frames * OIDO_PATTERN_FRAMES; from += frames) {
        int32_t sums[OIDO_PATTERN_FEATURES] = {0};
        for (size_t at = from, next; at < from + frames; at = next) {
            size_t frame = at / OIDO_PATTERN_FRAMES, held_at = place(cutter, span->first_age - frame);
            next = (frame + 1) * OIDO_PATTERN_FRAMES;
            int32_t share = (int32_t)((next < from + frames ? next : from + frames) - at);
            sums[0] += share * saturate8((int16_t)((cutter->energies_q4[held_at] - span->peak_q4) / 2));
            for (size_t i = 0; i < OIDO_PATTERN_CEPSTRA; i++) sums[1 + i] += share * cutter->cepstra[held_at][i];
        }
        for (size_t i = 0; i < OIDO_PATTERN_FEATURES; i++) *pattern++ = (int8_t)divide_rounded(sums[i], (int32_t)frames);
    }
    lessen_colour(pattern - OIDO_PATTERN_BYTES);
}

void oido_cutter_drop(oido_cutter_t *cutter)
{
    if (cutter->held > KEPT_FRAMES) cutter->held = KEPT_FRAMES;
    cutter->overflowed = false;
}
