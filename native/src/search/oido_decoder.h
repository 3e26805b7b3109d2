/* A decoder takes the place of the word search and its decision. A model names it, which links it. */
#ifndef OIDO_DECODER_H
#define OIDO_DECODER_H

#include "../oido_container.h"

typedef struct {
    /* Drops every path and result. */
    void (*reset)(oido_t *rec);
    /* Takes the front end's frame. In a stream, returns whether a result is ready. */
    bool (*take_frame)(oido_t *rec);
    /* Ends the audio, and returns whether a result is ready. */
    bool (*finish)(oido_t *rec);
    /* Whether something that may become a result is under way. */
    bool (*is_busy)(const oido_t *rec);
    /* Clears a result away, in a stream that goes on. */
    void (*drop_result)(oido_t *rec);
} oido_searcher_t;

struct oido_decoder {
    /* Validates its sections, and opens the scorer. The front end is open already. */
    oido_err_t (*open)(oido_t *rec, oido_arena_t *arena);
    const oido_searcher_t *search;
    /* Either of `result` and `sentence` may be NULL. */
    bool (*describe)(const oido_t *rec, uint16_t rank, oido_result_t *result, oido_sentence_t *sentence);
};

extern const oido_searcher_t oido_sentence_search;

/* The part of that search that follows the scorer: one step, and the end of the audio. */
void oido_sentence_step(oido_t *rec, const int16_t *pdf_scores);
bool oido_sentence_end(oido_t *rec);

/* The compiler drops every branch on this where no decoder can fit. */
#if OIDO_FULL
#define OIDO_DECODER_OF(rec) ((rec)->decoder)
#else
#define OIDO_DECODER_OF(rec) ((void)(rec), (const oido_decoder_t *)NULL)
#endif

#endif
