#include "oido_decision.h"

#include "../enrol/oido_matcher.h"
#include "../front/oido_front.h"
#include "../search/oido_search.h"

enum {
    SCALE_Q8_AT = 0,
    THRESHOLD_AT = 2,
    RIVAL_BEAM_AT = 4,
    HANGOVER_FRAMES_AT = 6,
    PATIENCE_FRAMES_AT = 7,
    IDLE_FRAMES_AT = 8,
    SECTION_BYTES = 12
};
enum { SCORE_PER_SENSITIVITY = 6, HALF = OIDO_SCORE_ONE / 2, LIMIT = 8000 };

/* 1000 / (1 + exp(-i / 2)), rounded. */
static const int16_t logistic[17] OIDO_ROM = {
    500, 622, 731, 818, 881, 924, 953, 971, 982, 989, 993, 996, 998, 998, 999, 999, 1000,
};

const uint8_t *oido_decision_open(const uint8_t *model)
{
    const uint8_t *section = oido_container_find(model, OIDO_TAG('D', 'E', 'C', 'I'), SECTION_BYTES);
    if (!section || oido_section_bytes(section) != SECTION_BYTES) return NULL;
    if (rom_u16(section + SCALE_Q8_AT) == 0) return NULL;
    int16_t threshold = rom_i16(section + THRESHOLD_AT);
    if (threshold < -LIMIT || threshold > LIMIT || rom_u16(section + RIVAL_BEAM_AT) > LIMIT) return NULL;
    return section;
}

/* From the search's units, which suit the tables, to OIDO_SCORE_ONE. */
OIDO_SHARED int16_t scaled(const oido_t *rec, int16_t score)
{
    return saturate16(round_off((int32_t)score * rom_u16(rec->decision + SCALE_Q8_AT), 8));
}

OIDO_INLINE int shift(const oido_t *rec) { return (OIDO_SENSITIVITY_DEFAULT - rec->sensitivity) * SCORE_PER_SENSITIVITY; }
OIDO_SHARED int16_t threshold(const oido_t *rec) { return (int16_t)(rom_i16(rec->decision + THRESHOLD_AT) + shift(rec)); }

int16_t oido_decision_scaled(const oido_t *rec, int16_t score) { return scaled(rec, score); }
int16_t oido_decision_threshold(const oido_t *rec) { return threshold(rec); }
int16_t oido_decision_shift(const oido_t *rec) { return (int16_t)shift(rec); }
int16_t oido_decision_rival_beam(const oido_t *rec) { return rom_i16(rec->decision + RIVAL_BEAM_AT); }
uint8_t oido_decision_hangover_frames(const oido_t *rec) { return rom_u8(rec->decision + HANGOVER_FRAMES_AT); }

int16_t oido_decision_least_score(const oido_t *rec)
{
    int16_t least = threshold(rec);
    if (least > 0) return 0;
    uint32_t depth = (uint32_t)(uint16_t)-least * 256 / rom_u16(rec->decision + SCALE_Q8_AT);
    return depth < -OIDO_NO_SCORE ? (int16_t)(-1 - (int16_t)depth) : OIDO_NO_SCORE;
}

bool oido_decision_endpoint(oido_t *rec)
{
    oido_search_t *search = &rec->search;
    uint16_t quiet = oido_search_frames_since(search, search->leader);
    if (quiet < rom_u8(rec->decision + HANGOVER_FRAMES_AT)) return false;
    int16_t lead = search->leader->score;
    if (lead <= oido_decision_least_score(rec)) {
        oido_search_drop_choices(search);
        return false;
    }
    int16_t rival_score = (int16_t)(lead - rom_i16(rec->decision + RIVAL_BEAM_AT));
    return quiet >= rom_u8(rec->decision + PATIENCE_FRAMES_AT) || !oido_search_has_rival(search, rival_score);
}

bool oido_decision_may_idle(const oido_t *rec, uint8_t steady_frames)
{
    uint8_t needed = rom_u8(rec->decision + IDLE_FRAMES_AT);
    if (needed == 0 || steady_frames < needed) return false;
    if (OIDO_MATCHER_OF(rec) && OIDO_MATCHER_OF(rec)->is_busy(rec)) return false;
    if (OIDO_DECODER_OF(rec)) return !OIDO_DECODER_OF(rec)->search->is_busy(rec);
    return rec->search.leader->score <= oido_decision_least_score(rec);
}

uint16_t oido_decision_confidence(int16_t margin)
{
    unsigned size = margin < 0 ? 0u - (unsigned)margin : (unsigned)margin;
    if (size >= 16 * HALF) size = 16 * HALF - 1;
    const int16_t *step = logistic + size / HALF;
    unsigned low = (unsigned)rom_word(step), rise = (unsigned)rom_word(step + 1) - low;
    unsigned value = low + (rise * (size % HALF) + HALF / 2) / HALF;
    return (uint16_t)(margin < 0 ? OIDO_CONFIDENCE_ONE - value : value);
}

/* The next choice by falling score, and by rising label among equals. NULL after the last. */
static const oido_choice_t *next_in_rank(const oido_search_t *search, const oido_choice_t *current)
{
    const oido_choice_t *next = NULL, *other = search->choices;
    int16_t above = current->score, best = OIDO_NO_SCORE;
    for (size_t left = search->label_count; left > 0; left--, other++) {
        if (other->score > best && (other->score < above || (other->score == above && other > current))) {
            best = other->score;
            next = other;
        }
    }
    return next;
}

/* A choice is measured against the best of the others, and "no command" scores zero. */
static void judge(const oido_t *rec, const oido_choice_t *choice, oido_result_t *result)
{
    bool leads = choice == rec->search.leader;
    const oido_choice_t *rival = leads ? next_in_rank(&rec->search, choice) : rec->search.leader;
    int16_t margin = result->score = scaled(rec, choice->score);
    if (rival && rival->score > 0) margin = saturate16((int32_t)margin - scaled(rec, rival->score));
    result->confidence = oido_decision_confidence(margin);
    result->accepted = leads && !rec->unheeded && margin >= threshold(rec);
}

OIDO_OUTLINE bool describe(const oido_t *rec, uint16_t rank, oido_result_t *result)
{
    const oido_choice_t *choice = rec->search.leader;
    for (; rank > 0; rank--) {
        choice = next_in_rank(&rec->search, choice);
        if (!choice) return false;
    }
    result->label = oido_search_label(&rec->search, choice);
    result->start_ms = oido_front_time_ms(&rec->front, choice->end_frame - choice->frames);
    result->end_ms = oido_front_time_ms(&rec->front, choice->end_frame);
    judge(rec, choice, result);
    return true;
}

/* Called after every feed, and nearly always false. */
bool oido_result(const oido_t *rec, uint16_t rank, oido_result_t *result)
{
    if (OIDO_WORD_ANSWERS(rec)) return OIDO_MATCHER_OF(rec)->describe(rec, rank, result);
    if (OIDO_DECODER_OF(rec)) return rec->ready && OIDO_DECODER_OF(rec)->describe(rec, rank, result, NULL);
    return rec->ready ? describe(rec, rank, result) : false;
}

void oido_set_sensitivity(oido_t *rec, uint8_t sensitivity)
{
    rec->sensitivity = sensitivity < OIDO_SENSITIVITY_MAX ? sensitivity : OIDO_SENSITIVITY_MAX;
}
