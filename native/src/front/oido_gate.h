/* The voice-activity gate. It reads the samples alone, so while it is shut the chip skips the
 * FFT and all that follows. */
#ifndef OIDO_GATE_H
#define OIDO_GATE_H

#include "../oido_container.h"

void oido_gate_reset(oido_gate_t *gate);

/* Takes a full window of first differences. Returns the frames since its level last strayed
 * from the floor, 255 at most. */
uint8_t oido_gate_steady_frames(oido_gate_t *gate, const int16_t *differences, uint16_t count);

#endif
