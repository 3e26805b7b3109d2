#include "oido_verifier.h"

#include <string.h>

#include "../oido_tuning.h"

#if OIDO_FULL

enum { STEPS_AT = 6, INPUTS_AT = 8, UNITS_AT = 9, BIAS_AT = 10, FIRST_UNIT_AT = 12 };
enum { UNIT_BIAS_AT = 0, UNIT_WEIGHT_Q8_AT = 2, INPUT_WEIGHTS_Q8_AT = 4 };
enum { MOST_ACTIVE = 8000, MOST_STEPS = 1024 };
enum { SPEECH = 0x80, LEVEL = 0x7F, LEAST_ENERGY_Q4 = -512, LEVEL_Q4 = 8 }; /* a level is 1.5 dB */
enum { NEAR_FRAMES = 6, BEFORE_FRAMES = 20, LEAD_IN_FRAMES = 48 };
enum { LEVEL_RANGE = 24, SCORE_FLOOR = 32 }; /* what features count from: 36 dB down, -16 nats */
enum { USUAL_SPEECH_SHARE = 120 };

struct oido_recent {
    uint16_t next;
    uint16_t unscored; /* the latest, which the scorer has not caught up with */
    uint8_t steps[];   /* a ring: each a level, which is 0 before the audio, and a SPEECH bit */
};

typedef enum {
    PHONES, FEWNESS, BRIEF_SHARE, WORST_LEAST_DEFICIT, WORST_DEFICIT, LEAST_DEFICITS, MEAN_DEFICIT,
    SCORE, SCORE_RATE, WORST_WORD, WORST_WORD_RATE, LAST_WORD, PACE, SPEECH_SHARE,
    PAUSES, SPEECH_IN_PAUSES, QUIETEST_WORD, CONTRAST,
    JUST_BEFORE, BEFORE, LOUDEST_BEFORE, JUST_AFTER, AFTER, LOUDEST_AFTER
} feature_t;

static size_t unit_bytes(const uint8_t *section)
{
    return INPUT_WEIGHTS_Q8_AT + 2u * rom_u8(section + INPUTS_AT);
}

static uint16_t capacity(const oido_beam_t *beam) { return rom_u16(beam->verifier + STEPS_AT); }

bool oido_verifier_open(oido_beam_t *beam, const uint8_t *model, oido_arena_t *arena)
{
    const uint8_t *section = oido_container_find(model, OIDO_TAG('V', 'R', 'F', 'Y'), 0);
    if (!(beam->verifier = section)) return true;
    size_t bytes = oido_section_bytes(section);
    if (bytes < FIRST_UNIT_AT || rom_u8(section + INPUTS_AT) > OIDO_VERIFIER_FEATURES) return false;
    if (capacity(beam) == 0 || capacity(beam) > MOST_STEPS) return false;
    beam->recent = oido_arena_take(arena, 1, (uint16_t)(sizeof(oido_recent_t) + capacity(beam)));
    if (beam->recent) memset(beam->recent, 0, sizeof(oido_recent_t) + capacity(beam));
    return bytes == FIRST_UNIT_AT + rom_u8(section + UNITS_AT) * unit_bytes(section);
}

bool oido_verifier_is_fitted(const oido_beam_t *beam)
{
    return beam->verifier && rom_u8(beam->verifier + UNITS_AT) > 0;
}

/* The latest step that was scored has an age of 0. NULL if it is too old to be remembered. */
static uint8_t *step_at(const oido_beam_t *beam, size_t age)
{
    size_t back = age + beam->recent->unscored + 1;
    if (back > capacity(beam)) return NULL;
    size_t next = beam->recent->next;
    return beam->recent->steps + (back > next ? next + capacity(beam) : next) - back;
}

void oido_verifier_note_level(oido_beam_t *beam, int16_t energy_q4, bool is_first)
{
    int32_t level = clamp32((energy_q4 - LEAST_ENERGY_Q4) / LEVEL_Q4, 1, LEVEL);
    if (is_first) memset(beam->recent, 0, sizeof(oido_recent_t) + capacity(beam));
    beam->recent->steps[beam->recent->next++] = (uint8_t)level;
    if (beam->recent->next == capacity(beam)) beam->recent->next = 0;
    beam->recent->unscored++;
}

void oido_verifier_note_speech(oido_beam_t *beam, bool is_speech)
{
    beam->recent->unscored--;
    if (is_speech && step_at(beam, 0)) *step_at(beam, 0) |= SPEECH;
}

void oido_verifier_forget(oido_beam_t *beam, size_t steps_ago)
{
    for (uint8_t *step; (step = step_at(beam, steps_ago)); steps_ago++) *step &= LEVEL;
}

typedef struct {
    int32_t steps, speech_steps;
    int32_t loudest, loudest_speech, quietest;
} stretch_t;

/* Of the steps between two times, which are in frames ago. */
static stretch_t stretch(const oido_beam_t *beam, int32_t from_ago, int32_t to_ago)
{
    int32_t frames = oido_grammar_field(&beam->grammar, OIDO_GRAM_STACKED_FRAMES_AT);
    stretch_t found = {0, 0, 0, 0, LEVEL};
    const uint8_t *step;
    for (int32_t age = to_ago > 0 ? to_ago / frames : 0; age < from_ago / frames; age++) {
        if (!(step = step_at(beam, (size_t)age)) || *step == 0) break;
        int32_t level = *step & LEVEL;
        found.steps++;
        found.speech_steps += *step >= SPEECH;
        if (level > found.loudest) found.loudest = level;
        if (level < found.quietest) found.quietest = level;
        if (*step >= SPEECH && level > found.loudest_speech) found.loudest_speech = level;
    }
    return found;
}

static int32_t ago(const oido_t *rec, uint32_t frame)
{
    return oido_frames_between(frame, rec->search.frame);
}

static int32_t half_nats(const oido_beam_t *beam, int32_t score)
{
    int32_t scale_q12 = rom_u16(beam->verifier + OIDO_HALF_NATS_Q12_AT);
    return clamp32(score, -INT16_MAX, INT16_MAX) * scale_q12 >> 12;
}

/* `value` over `count`, in so many parts of one. */
static int32_t ratio(int32_t value, int32_t count, int32_t parts)
{
    return value * parts / (count > 0 ? count : 1);
}

static void judge_phones(const oido_tally_t *tally, int32_t *values)
{
    values[PHONES] = tally->phones;
    values[FEWNESS] = ratio(1, tally->phones, 240);
    values[BRIEF_SHARE] = ratio(tally->brief_phones, tally->phones, 128);
    values[WORST_LEAST_DEFICIT] = tally->worst_least_deficit;
    values[WORST_DEFICIT] = tally->worst_deficit;
    values[LEAST_DEFICITS] = tally->least_deficits;
    values[MEAN_DEFICIT] = ratio(tally->least_deficits, tally->phones, 16);
}

static void judge_words(const oido_t *rec, const oido_ending_t *ending, int32_t peak,
                        int32_t *values)
{
    const oido_beam_t *beam = &rec->beam;
    const oido_record_t *records = beam->history.records;
    int32_t spoken = 0, steps = 0, speech_steps = 0;
    values[WORST_WORD] = values[WORST_WORD_RATE] = UINT8_MAX;
    for (uint16_t at = ending->record; at != OIDO_NONE; at = records[at].previous) {
        const oido_record_t *word = records + at;
        const oido_record_t *before = word->previous == OIDO_NONE ? NULL : records + word->previous;
        int32_t score = half_nats(beam, word->score - (before ? before->score : 0));
        int32_t frames = oido_frames_between(word->start, word->end);
        int32_t rate = 2 * SCORE_FLOOR + ratio(score, frames, 32);
        stretch_t heard = stretch(beam, ago(rec, word->start), ago(rec, word->end));
        if (at == ending->record) values[LAST_WORD] = SCORE_FLOOR + score;
        if (SCORE_FLOOR + score < values[WORST_WORD]) values[WORST_WORD] = SCORE_FLOOR + score;
        if (rate < values[WORST_WORD_RATE]) values[WORST_WORD_RATE] = rate;
        if (heard.steps && peak - heard.loudest > values[QUIETEST_WORD]) {
            values[QUIETEST_WORD] = peak - heard.loudest;
        }
        spoken += frames, steps += heard.steps, speech_steps += heard.speech_steps;
        if (!before) continue;
        heard = stretch(beam, ago(rec, before->end), ago(rec, word->start));
        values[PAUSES] += heard.steps;
        values[SPEECH_IN_PAUSES] += heard.speech_steps;
    }
    int32_t score = half_nats(beam, records[ending->record].score);
    values[SCORE] = (SCORE_FLOOR + score) / 2;
    values[SCORE_RATE] = 2 * SCORE_FLOOR + ratio(score, spoken, 32);
    values[PACE] = ratio(spoken, ending->tally.phones, 8);
    values[SPEECH_SHARE] = ratio(speech_steps, steps, 128);
}

void oido_verifier_features(const oido_t *rec, const oido_ending_t *ending, uint8_t *features)
{
    const oido_beam_t *beam = &rec->beam;
    int32_t values[OIDO_VERIFIER_FEATURES] = {0};
    int32_t start = ago(rec, oido_history_start(&beam->history, ending->record));
    int32_t end = ago(rec, ending->frame), peak = stretch(beam, start, end).loudest;
    judge_phones(&ending->tally, values);
    judge_words(rec, ending, peak, values);

    /* A stream waits only the hangover, so no more of what follows may count. */
    stretch_t after = stretch(beam, end, end - oido_tuned_frames(rec, OIDO_HANGOVER_FRAMES_AT));
    stretch_t lead_in = stretch(beam, start + LEAD_IN_FRAMES, start);
    values[CONTRAST] = peak - stretch(beam, start + LEAD_IN_FRAMES, end).quietest;
    values[JUST_BEFORE] = stretch(beam, start + NEAR_FRAMES, start).speech_steps;
    values[BEFORE] = stretch(beam, start + BEFORE_FRAMES, start).speech_steps;
    values[LOUDEST_BEFORE] = lead_in.speech_steps ? LEVEL_RANGE + lead_in.loudest_speech - peak : 0;
    values[JUST_AFTER] = stretch(beam, end, end - NEAR_FRAMES).speech_steps;
    values[AFTER] = after.speech_steps;
    values[LOUDEST_AFTER] = after.speech_steps ? LEVEL_RANGE + after.loudest_speech - peak : 0;
    /* So much quiet has followed it that its levels are forgotten. That is no fault of its own. */
    if (peak == 0 && stretch(beam, end, 0).speech_steps <= NEAR_FRAMES) {
        values[SPEECH_SHARE] = USUAL_SPEECH_SHARE;
        values[CONTRAST] = LEVEL_RANGE;
    }
    for (size_t i = 0; i < OIDO_VERIFIER_FEATURES; i++) {
        features[i] = (uint8_t)clamp32(values[i], 0, UINT8_MAX);
    }
}

static int32_t weigh(const uint8_t *section, const uint8_t *features)
{
    const uint8_t *unit = section + FIRST_UNIT_AT;
    int32_t log_odds = rom_i16(section + BIAS_AT);
    for (uint8_t left = rom_u8(section + UNITS_AT); left > 0; left--, unit += unit_bytes(section)) {
        int32_t sum_q8 = 0;
        for (size_t i = 0; i < rom_u8(section + INPUTS_AT); i++) {
            sum_q8 += (int32_t)rom_i16(unit + INPUT_WEIGHTS_Q8_AT + 2 * i) * features[i];
        }
        int32_t sum = round_off(sum_q8, 8) + rom_i16(unit + UNIT_BIAS_AT);
        log_odds += round_off(clamp32(sum, 0, MOST_ACTIVE) * rom_i16(unit + UNIT_WEIGHT_Q8_AT), 8);
    }
    return log_odds;
}

oido_verdict_t oido_verify(const oido_t *rec, const oido_ending_t *ending)
{
    uint8_t features[OIDO_VERIFIER_FEATURES];
    oido_verifier_features(rec, ending, features);
    int32_t alone = weigh(rec->beam.verifier, features);
    features[JUST_AFTER] = features[AFTER] = features[LOUDEST_AFTER] = 0;
    return (oido_verdict_t){alone, weigh(rec->beam.verifier, features)};
}

#endif
