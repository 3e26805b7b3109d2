/* A matcher hears enrolled words, beside the model's own search. A model names it, which links it. */
#ifndef OIDO_MATCHER_H
#define OIDO_MATCHER_H

#include "../search/oido_decoder.h"

struct oido_matcher {
    /* The front end is open already. */
    oido_err_t (*open)(oido_t *rec, oido_arena_t *arena);
    /* Drops the audio, but not the takes of a word that is being enrolled. */
    void (*reset)(oido_t *rec);
    /* Follows the search's frame, and returns whether a result is ready. `found` says whether the
     * search has one: that must wait while an enrolled word may yet fit the same sound better. */
    bool (*take_frame)(oido_t *rec, bool found);
    bool (*finish)(oido_t *rec, bool found);
    bool (*is_busy)(const oido_t *rec);
    bool (*describe)(const oido_t *rec, uint16_t rank, oido_result_t *result);
    /* An enrolled word's name, after a byte of length. */
    const uint8_t *(*name)(const oido_t *rec, uint16_t index);
    /* Stands in for the search of a model that has only enrolled words. */
    const oido_decoder_t *no_search;
};

/* Drops the search's paths and result. */
void oido_reset_search(oido_t *rec);

/* The compiler drops every branch on these where no matcher can fit. */
#if OIDO_FULL
#define OIDO_MATCHER_OF(rec) ((rec)->matcher)
#define OIDO_WORD_ANSWERS(rec) ((rec)->words.answers)
#define OIDO_WORD_COUNT(rec) ((rec)->words.count)
#else
#define OIDO_MATCHER_OF(rec) ((void)(rec), (const oido_matcher_t *)NULL)
#define OIDO_WORD_ANSWERS(rec) false
#define OIDO_WORD_COUNT(rec) 0
#endif

#endif
