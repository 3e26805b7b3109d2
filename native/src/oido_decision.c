#include "oido_decision.h"

#include "oido_front.h"
#include "oido_search.h"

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
    uint32_t bytes;
    const uint8_t *section = oido_container_find(model, OIDO_TAG('D', 'E', 'C', 'I'), SECTION_BYTES, &bytes);
    if (!section || bytes != SECTION_BYTES || rom_u16(section + SCALE_Q8_AT) == 0) return NULL;
    int16_t threshold = rom_i16(section + THRESHOLD_AT);
    if (threshold < -LIMIT || threshold > LIMIT || rom_u16(section + RIVAL_BEAM_AT) > LIMIT) return NULL;
    return section;
}

/* From the search's units, which suit the tables, to OIDO_SCORE_ONE. */
static int16_t scaled(const oido_t *rec, int16_t score)
{
    return saturate16(round_off((int32_t)score * rom_u16(rec->decision + SCALE_Q8_AT), 8));
}

static int16_t threshold(const oido_t *rec)
{
    int offset = (OIDO_SENSITIVITY_DEFAULT - rec->sensitivity) * SCORE_PER_SENSITIVITY;
    return (int16_t)(rom_i16(rec->decision + THRESHOLD_AT) + offset);
}

int16_t oido_decision_least_score(const oido_t *rec)
{
    int32_t least = threshold(rec);
    if (least > 0) return 0;
    least = least * 256 / rom_u16(rec->decision + SCALE_Q8_AT) - 1;
    return (int16_t)clamp32(least, OIDO_NO_SCORE, 0);
}

bool oido_decision_endpoint(oido_t *rec)
{
    oido_search_t *search = &rec->search;
    uint32_t quiet = oido_search_quiet_frames(search);
    if (quiet < rom_u8(rec->decision + HANGOVER_FRAMES_AT)) return false;
    int16_t lead = search->choices[search->leader].score;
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
    return rec->search.choices[rec->search.leader].score <= oido_decision_least_score(rec);
}

static uint16_t confidence(int32_t margin)
{
    int size = (int)clamp32(margin < 0 ? -margin : margin, 0, 16 * HALF - 1);
    int low = rom_word(logistic + size / HALF), high = rom_word(logistic + size / HALF + 1);
    int value = low + ((high - low) * (size % HALF) + HALF / 2) / HALF;
    return (uint16_t)(margin < 0 ? OIDO_CONFIDENCE_ONE - value : value);
}

/* Moves to the next label by falling score, and by rising label among equals. */
static bool next_in_rank(const oido_search_t *search, uint16_t *label)
{
    uint16_t current = *label;
    int16_t above = search->choices[current].score, best = OIDO_NO_SCORE;
    for (uint16_t other = 0; other < search->label_count; other++) {
        int16_t score = search->choices[other].score;
        if (score > best && (score < above || (score == above && other > current))) {
            best = score;
            *label = other;
        }
    }
    return best > OIDO_NO_SCORE;
}

bool oido_result(const oido_t *rec, uint16_t rank, oido_result_t *result)
{
    const oido_search_t *search = &rec->search;
    if (!rec->ready) return false;
    uint16_t label = search->leader, rival = label;
    for (uint16_t passed = 0; passed < rank; passed++) {
        if (!next_in_rank(search, &label)) return false;
    }
    /* A choice is measured against the best of the others, and "no command" scores zero. */
    bool has_rival = rank > 0 || next_in_rank(search, &rival);
    int16_t rival_score = has_rival ? scaled(rec, search->choices[rival].score) : 0;
    const oido_choice_t *choice = search->choices + label;
    result->label = label;
    result->score = scaled(rec, choice->score);
    int32_t margin = (int32_t)result->score - (rival_score > 0 ? rival_score : 0);
    result->confidence = confidence(margin);
    result->accepted = rank == 0 && !rec->unheeded && margin >= threshold(rec);
    result->start_ms = oido_front_time_ms(&rec->front, choice->end_frame - choice->frames);
    result->end_ms = oido_front_time_ms(&rec->front, choice->end_frame);
    return true;
}

void oido_set_sensitivity(oido_t *rec, uint8_t sensitivity)
{
    rec->sensitivity = sensitivity < OIDO_SENSITIVITY_MAX ? sensitivity : OIDO_SENSITIVITY_MAX;
}
