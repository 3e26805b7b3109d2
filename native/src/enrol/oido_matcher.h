/* A matcher hears enrolled words, beside the decoder. A model names it, which links it. */
#ifndef OIDO_MATCHER_H
#define OIDO_MATCHER_H

#include "../search/oido_decoder.h"

#define OIDO_WORDS_TAG OIDO_TAG('W', 'O', 'R', 'D')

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
    /* These two stand in for the decoder's, while an enrolled word is the result. */
    void (*drop_result)(oido_t *rec);
    bool (*hypothesis)(const oido_t *rec, uint16_t rank, oido_hypothesis_t *hypothesis);
    /* An enrolled word's name, after a byte of length. */
    const uint8_t *(*name)(const oido_t *rec, uint16_t index);
    /* Stands in for the search of a model that has only enrolled words. */
    const oido_decoder_t *no_search;
};

#endif
