/* A token is a path's score, above its age in frames, above the frames that it may still spend in
 * its state. So one comparison picks the better path. */
#ifndef OIDO_TOKEN_H
#define OIDO_TOKEN_H

#include "../oido_rom.h"

typedef int32_t oido_token_t;

#define OIDO_LEAST_SCORE (-15999)
#define OIDO_MOST_SCORE 16000
#define OIDO_DEAD_SCORE (-20000) /* with room below for a weight and a frame's score */
#define OIDO_SCORE_STEP INT32_C(65536)
#define OIDO_DEAD (OIDO_DEAD_SCORE * OIDO_SCORE_STEP)

#define OIDO_DWELL_MASK 31
#define OIDO_AGE_STEP 32
#define OIDO_MOST_FRAMES 2046

/* A state of a chain, as the model stores it. Above its pdf is half the longest stay in it. */
enum { OIDO_STATE_PDF_AT = 0, OIDO_STATE_STAY_AT = 2, OIDO_STATE_SKIP_AT = 3, OIDO_STATE_BYTES = 4 };
#define OIDO_PDF_BITS 12
#define OIDO_MAX_PDFS (1 << OIDO_PDF_BITS)

/* What all chains share in one frame. */
typedef struct {
    const int16_t *pdf_scores;
    int16_t background;
    uint16_t oldest; /* the most that a token's low half may be */
} oido_step_t;

OIDO_INLINE int16_t score_of(oido_token_t token) { return (int16_t)(token >> 16); }
OIDO_INLINE uint16_t age_of(oido_token_t token) { return (uint16_t)token / OIDO_AGE_STEP; }
OIDO_INLINE oido_token_t plus(oido_token_t token, int score) { return token + score * OIDO_SCORE_STEP; }
OIDO_INLINE oido_token_t better(oido_token_t a, oido_token_t b) { return a > b ? a : b; }

/* Ends a path that is too old or too poor, and caps one that is too good. */
OIDO_SHARED oido_token_t bounded(oido_token_t token, unsigned oldest)
{
    int score = score_of(token);
    if (OIDO_RARELY((uint16_t)token > oldest)) return OIDO_DEAD;
    if (OIDO_RARELY(score < OIDO_LEAST_SCORE || score > OIDO_MOST_SCORE)) {
        return score < 0 ? OIDO_DEAD : plus((uint16_t)token, OIDO_MOST_SCORE);
    }
    return token;
}

#endif
