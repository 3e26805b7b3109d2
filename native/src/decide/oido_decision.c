#include "oido_decision.h"

#include "../oido_stages.h"
#include "../oido_tuning.h"

enum { HALF = OIDO_SCORE_ONE / 2, LOGISTIC_STEPS = 16 };

/* 1000 / (1 + exp(-i / 2)), rounded. */
static const int16_t OIDO_ROM logistic[LOGISTIC_STEPS + 1] = {
    500, 622, 731, 818, 881, 924, 953, 971, 982, 989, 993, 996, 998, 998, 999, 999, 1000,
};

OIDO_OUTLINE uint16_t confidence_of(int16_t margin)
{
    unsigned size = margin < 0 ? 0u - (unsigned)margin : (unsigned)margin;
    if (size >= LOGISTIC_STEPS * HALF) size = LOGISTIC_STEPS * HALF - 1;
    const int16_t *step = logistic + size / HALF;
    unsigned low = (unsigned)rom_word(step), rise = (unsigned)rom_word(step + 1) - low;
    unsigned value = low + (rise * (size % HALF) + HALF / 2) / HALF;
    return (uint16_t)(margin < 0 ? OIDO_CONFIDENCE_ONE - value : value);
}

bool oido_decision_command(const oido_t *rec, uint16_t rank, oido_hypothesis_t *hypothesis)
{
    if (OIDO_BEAM_OF(rec)) return oido_rules_choice(rec, &rank, hypothesis);
    return OIDO_DECODER(rec, hypothesis)(rec, rank, hypothesis);
}

OIDO_INLINE bool hypothesis_of(const oido_t *rec, uint16_t rank, oido_hypothesis_t *hypothesis)
{
    if (OIDO_WORD_ANSWERS(rec)) return OIDO_MATCHER_OF(rec)->hypothesis(rec, rank, hypothesis);
    return oido_decision_command(rec, rank, hypothesis);
}

bool oido_decision_passes(const oido_t *rec, const oido_hypothesis_t *best)
{
    return best->evidence >= oido_threshold(rec);
}

void oido_decide_in_stream(oido_t *rec)
{
    oido_hypothesis_t best;
    OIDO_DECODER(rec, settle_result)(rec);
    rec->ready = true;
    if (!hypothesis_of(rec, 0, &best)) return;
    if (oido_decision_passes(rec, &best)) {
        rec->unheeded = !oido_wake_admits(&rec->wake, best.label, best.age_frames);
        if (OIDO_BEAM_OF(rec)) oido_rules_take(rec, &best);
    } else if (OIDO_BEAM_OF(rec)) {
        oido_rules_refuse(rec, &best);
    }
}

OIDO_OUTLINE bool describe(const oido_t *rec, uint16_t rank, oido_result_t *result)
{
    oido_hypothesis_t choice;
    if (!hypothesis_of(rec, rank, &choice)) return false;
    result->start_ms = oido_front_time_ms(&rec->front, choice.end_frame - choice.frames);
    result->end_ms = oido_front_time_ms(&rec->front, choice.end_frame);
    result->label = choice.label;
    result->score = choice.score;
    result->confidence = confidence_of(choice.margin);
    result->accepted = rank == 0 && !rec->unheeded && oido_decision_passes(rec, &choice);
    return true;
}

/* Called after every feed, and nearly always false. */
bool oido_result(const oido_t *rec, uint16_t rank, oido_result_t *result)
{
    return rec->ready ? describe(rec, rank, result) : false;
}

bool oido_sentence(const oido_t *rec, uint16_t rank, oido_sentence_t *sentence)
{
    bool (*words_of)(const oido_t *, uint16_t, oido_sentence_t *) = OIDO_SENTENCE_OF(rec);
    oido_hypothesis_t choice;
    return words_of && rec->ready && !OIDO_WORD_ANSWERS(rec) &&
           oido_rules_choice(rec, &rank, &choice) && words_of(rec, rank, sentence);
}

void oido_set_sensitivity(oido_t *rec, uint8_t sensitivity)
{
    rec->sensitivity = sensitivity < OIDO_SENSITIVITY_MAX ? sensitivity : OIDO_SENSITIVITY_MAX;
}

bool oido_enable(oido_t *rec, uint16_t label, bool enabled)
{
    const oido_beam_t *beam = OIDO_BEAM_OF(rec);
    uint16_t count = oido_command_count(rec);
    if (!beam) return false;
    if (label == OIDO_ALL_LABELS) {
        for (size_t at = 0; at <= count / 8u; at++) beam->disabled[at] = enabled ? 0 : UINT8_MAX;
        return true;
    }
    if (label >= count) return enabled && label < oido_label_count(rec); /* enrolled: always on */
    uint8_t *byte = beam->disabled + label / 8, bit = (uint8_t)(1u << label % 8);
    *byte = (uint8_t)(enabled ? *byte & ~bit : *byte | bit);
    return true;
}
