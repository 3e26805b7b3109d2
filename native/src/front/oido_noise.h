/* Tracks each band's noise floor, and turns down what does not rise above it. */
#ifndef OIDO_NOISE_H
#define OIDO_NOISE_H

#include "../oido_container.h"

typedef struct {
    int16_t gain_q4;  /* that the front end applied to this window */
    int16_t least_q4; /* no level counts as lower */
    uint8_t depth_q4; /* how far plain noise is turned down */
    uint8_t rise_q8;  /* how fast a floor may rise, in each frame */
    bool first_frame;
} oido_noise_t;

/* Takes the bands' levels, less `gain_q4`, and gives what is left of each above `least_q4`.
 * Returns how far the clearest band stands above its floor. */
int16_t oido_noise_suppress(uint8_t *heights_q4, const int16_t *levels_q4, int16_t *floors_q8, uint8_t bands,
                            const oido_noise_t *noise);

#endif
