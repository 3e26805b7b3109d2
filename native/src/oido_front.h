/* The front end: samples in, a frame of 8-bit features out at every hop.
 * A frame is the energy below the recent peak, the rise in energy, and the cepstra. */
#ifndef OIDO_FRONT_H
#define OIDO_FRONT_H

#include "oido_container.h"

bool oido_front_open(oido_front_t *front, const uint8_t *model, oido_arena_t *arena);
void oido_front_reset(oido_front_t *front);

/* Takes samples, at least one, until a window is full. Returns how many it took. */
size_t oido_front_fill(oido_front_t *front, const int16_t *samples, size_t count);

OIDO_INLINE bool oido_front_full(const oido_front_t *front) { return front->filled == front->window_samples; }

/* Moves a full window on by one hop. With `analyse`, first turns it into `front->frame`. */
void oido_front_advance(oido_front_t *front, bool analyse);

uint16_t oido_front_sample_rate(const oido_front_t *front);

/* When the hop at the middle of a frame's window begins. */
uint32_t oido_front_time_ms(const oido_front_t *front, uint32_t frame);

#endif
