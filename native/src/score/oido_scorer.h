/* A scorer turns each frame of features into a score for every pdf: a log likelihood, give or
 * take a constant for the frame, within OIDO_PDF_SCORE_LIMIT of zero. */
#ifndef OIDO_SCORER_H
#define OIDO_SCORER_H

#include "../oido_container.h"

#define OIDO_PDF_SCORE_LIMIT 4000

struct oido_scorer {
    /* Validates its section, and fills in `scoring`, whose frame_size is given. */
    oido_err_t (*open)(oido_scoring_t *scoring, const uint8_t *model, oido_arena_t *arena);
    /* Takes the stream's first frame as all that came before it. */
    void (*prime)(oido_scoring_t *scoring, const int8_t *frame);
    void (*score)(oido_scoring_t *scoring, const int8_t *frame);
};

/* Returns false until the scores, which lag behind the frames, have reached the first. */
OIDO_INLINE bool oido_score_frame(oido_t *rec, const int8_t *frame)
{
    if (rec->lag_frames == 0) rec->scorer->prime(&rec->scoring, frame);
    rec->scorer->score(&rec->scoring, frame);
    if (rec->lag_frames <= rec->scoring.delay_frames) rec->lag_frames++;
    return rec->lag_frames > rec->scoring.delay_frames;
}

#endif
