/* Enrolled words as they are stored (docs/model-format.md), and the matcher's working state. */
#ifndef OIDO_WORDS_H
#define OIDO_WORDS_H

#include "oido_cutter.h"
#include "oido_enroll.h"
#include "oido_matcher.h"

enum { OIDO_EAR_BYTES = 20, OIDO_WORDS_COUNT_AT = OIDO_EAR_BYTES, OIDO_FIRST_WORD_AT = OIDO_EAR_BYTES + 4 };
enum { OIDO_WORD_SPREAD_AT = OIDO_PATTERN_BYTES, OIDO_WORD_NAME_AT = OIDO_WORD_SPREAD_AT + 2 };
enum { OIDO_MOST_WORDS = 1000 }; /* in a section */

/* It holds no pointer, so it is the same size on every chip. */
struct oido_matching {
    uint32_t frame; /* the clock */
    uint32_t restored_bytes, restoring_bytes;

    oido_cutter_t cutter;
    /* The word that was cut last. */
    uint32_t start_frame, end_frame;
    int16_t peak_q4;
    int8_t heard[OIDO_PATTERN_BYTES];
    bool has_heard, overlong, is_sound;
    bool speaking, matching;
    uint16_t matched; /* words compared with it so far */
    uint16_t choice_count;
    struct {
        uint16_t index;
        int16_t score;
    } choices[OIDO_MAX_SENTENCES];

    /* The word that is being enrolled. */
    uint32_t spread_sum;
    int8_t mean[OIDO_PATTERN_BYTES];
    uint16_t like_command;
    uint8_t takes;
    bool enrolling;
};

/* What tells front ends with other features apart. */
void oido_words_ear(const oido_t *rec, uint8_t *ear);

/* Finds and checks a checked container's words. With none, the section is NULL. */
oido_err_t oido_words_open(const oido_t *rec, const uint8_t *container, const uint8_t **section);

OIDO_INLINE uint16_t oido_words_count(const uint8_t *section) { return section ? rom_u16(section + OIDO_WORDS_COUNT_AT) : 0; }
OIDO_INLINE size_t oido_word_bytes(size_t name_bytes) { return round_up4(OIDO_WORD_NAME_AT + 1 + name_bytes); }
OIDO_INLINE const uint8_t *oido_word_after(const uint8_t *word) { return word + oido_word_bytes(word[OIDO_WORD_NAME_AT]); }

/* The model's words come first, and then the stored ones. */
const uint8_t *oido_word_at(const oido_t *rec, uint16_t index);

/* The log odds that a pattern is the word of this mean, whose takes lay `spread` apart. */
int16_t oido_word_score(const int8_t *mean, uint16_t spread, const int8_t *pattern);

/* Of the word that is being enrolled. */
uint16_t oido_enroll_spread(const oido_matching_t *work);

#endif
