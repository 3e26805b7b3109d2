/* The `DECI` section: the fitted values by which a search ends a command, and the decision stage
 * accepts it. The sensitivity moves the threshold among them. */
#ifndef OIDO_TUNING_H
#define OIDO_TUNING_H

#include "oido_container.h"

enum { OIDO_SCALE_Q8_AT = 0, OIDO_THRESHOLD_AT = 2, OIDO_RIVAL_BEAM_AT = 4 };
enum { OIDO_HANGOVER_FRAMES_AT = 6, OIDO_PATIENCE_FRAMES_AT = 7, OIDO_IDLE_FRAMES_AT = 8 };

/* The checked section, or NULL. */
const uint8_t *oido_tuning_open(const uint8_t *model);

OIDO_INLINE uint8_t oido_tuned_frames(const oido_t *rec, uint8_t at)
{
    return rom_u8(rec->tuning + at);
}

OIDO_INLINE int16_t oido_tuned_score(const oido_t *rec, uint8_t at)
{
    return rom_i16(rec->tuning + at);
}

/* From a search's units, which suit its scorer, to OIDO_SCORE_ONE. */
int16_t oido_scaled(const oido_t *rec, int16_t score);

/* The least evidence that is accepted, at the present sensitivity. */
int16_t oido_threshold(const oido_t *rec);

#endif
