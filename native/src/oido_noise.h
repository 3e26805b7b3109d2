/* Tracks each band's noise floor, and turns down what does not rise above it. */
#ifndef OIDO_NOISE_H
#define OIDO_NOISE_H

#include "oido_container.h"

typedef struct {
    uint8_t depth_q4; /* how far plain noise is turned down */
    uint8_t rise_q8;  /* how fast a floor may rise, in each frame */
    bool first_frame;
} oido_noise_t;

/* Changes the levels in place. Returns how far the clearest band stands above its floor. */
int16_t oido_noise_suppress(oido_noise_t noise, int16_t *floors_q8, int16_t *levels_q4, uint8_t bands,
                            int16_t least_q4);

#endif
