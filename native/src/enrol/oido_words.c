#include "oido_words.h"

#include <string.h>

#include "../front/oido_front.h"

#if OIDO_FULL

/* In 1/64ths of log odds, for each doubling. docs/enrolment.md says how they were chosen. */
enum { BIAS = 2134, DISTANCE_WEIGHT = -532, SPREAD_WEIGHT = 53, CHANCE_WEIGHT = 200 };
enum { LEAST_DISTANCE = 40, USUAL_SPREAD = 170, LEAST_SPREAD = 100, MOST_SPREAD = 260 };

/* The channel's means differ from model to model, but enrolled words are heard without them. */
void oido_words_ear(const oido_t *rec, uint8_t *ear)
{
    put_u32(ear, rec->front.analyser ? rec->front.analyser->tag : OIDO_TAG('M', 'E', 'L', ' '));
    memcpy(ear + 4, rec->front.section, OIDO_FRONT_HEAD_BYTES);
    ear[OIDO_EAR_BYTES - 1] = 0;
}

oido_err_t oido_words_open(const oido_t *rec, const uint8_t *container, const uint8_t **section)
{
    const uint8_t *found = oido_container_find(container, OIDO_WORDS_TAG, 0);
    uint32_t ear[OIDO_EAR_BYTES / 4];
    *section = NULL;
    if (!found) return OIDO_OK;
    size_t bytes = oido_section_bytes(found), at = OIDO_FIRST_WORD_AT;
    if (bytes < at || oido_words_count(found) > OIDO_MOST_WORDS) return OIDO_ERR_MALFORMED;
    for (uint16_t left = oido_words_count(found); left > 0; left--) {
        if (at > bytes || bytes - at <= OIDO_WORD_NAME_AT || found[at + OIDO_WORD_NAME_AT] == 0) return OIDO_ERR_MALFORMED;
        at += oido_word_bytes(found[at + OIDO_WORD_NAME_AT]);
    }
    if (at != bytes) return OIDO_ERR_MALFORMED;
    oido_words_ear(rec, (uint8_t *)ear);
    if (oido_words_count(found) > 0 && memcmp(ear, found, sizeof ear) != 0) return OIDO_ERR_FOREIGN;
    *section = found;
    return OIDO_OK;
}

const uint8_t *oido_word_at(const oido_t *rec, uint16_t index)
{
    uint16_t built_in = oido_words_count(rec->words.built_in);
    const uint8_t *word = (index < built_in ? rec->words.built_in : rec->words.stored) + OIDO_FIRST_WORD_AT;
    for (index = index < built_in ? index : (uint16_t)(index - built_in); index > 0; index--) word = oido_word_after(word);
    return word;
}

/* By a parabola within each octave, which is good to 0.01. */
static int32_t log2_q8(uint16_t value)
{
    int32_t whole = 15, mantissa_q15 = value > LEAST_DISTANCE ? value : LEAST_DISTANCE;
    for (; mantissa_q15 < 0x8000; mantissa_q15 *= 2) whole--;
    int32_t fraction_q8 = (mantissa_q15 - 0x8000) / 128;
    return whole * 256 + fraction_q8 + round_off(89 * fraction_q8 * (256 - fraction_q8), 16);
}

int16_t oido_word_score(const int8_t *mean, uint16_t spread, const int8_t *pattern)
{
    int32_t sum_q8 = DISTANCE_WEIGHT * log2_q8(oido_dtw_distance(mean, pattern)) +
                     SPREAD_WEIGHT * log2_q8((uint16_t)clamp32(spread, LEAST_SPREAD, MOST_SPREAD)) +
                     CHANCE_WEIGHT * log2_q8(oido_dtw_chance(mean, pattern));
    return (int16_t)(BIAS + round_off(sum_q8, 8));
}

uint16_t oido_enroll_spread(const oido_matching_t *work)
{
    return work->takes > 1 ? (uint16_t)(work->spread_sum / (work->takes - 1u)) : USUAL_SPREAD;
}

#endif
