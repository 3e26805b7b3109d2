/* A scorer turns each frame of features into a score for every pdf: a log likelihood, give or
 * take a constant for the frame, within OIDO_PDF_SCORE_LIMIT of zero. */
#ifndef OIDO_SCORER_H
#define OIDO_SCORER_H

#include "oido_container.h"

#define OIDO_PDF_SCORE_LIMIT 4000

struct oido_scorer {
    /* Validates its section, and fills in `scoring`, whose frame_size is given. */
    oido_err_t (*open)(oido_scoring_t *scoring, const uint8_t *model, oido_arena_t *arena);
    /* Takes the stream's first frame as all that came before it. */
    void (*prime)(oido_scoring_t *scoring, const int8_t *frame);
    void (*score)(oido_scoring_t *scoring, const int8_t *frame);
};

#endif
