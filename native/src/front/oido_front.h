/* The front end: samples in, a frame of 8-bit features out at every hop.
 * A frame is the energy below the recent peak, the rise in energy, and the cepstra. */
#ifndef OIDO_FRONT_H
#define OIDO_FRONT_H

#include "../oido_container.h"

bool oido_front_open(oido_front_t *front, const uint8_t *model, oido_arena_t *arena);

/* An analyser takes the place of the mel cepstra. Its section starts as theirs does. */
struct oido_analyser {
    uint32_t tag;
    /* Checks what follows the framing, and takes its memory. */
    bool (*open)(oido_front_t *front, const uint8_t *section, oido_arena_t *arena);
    /* Turns a full window into `front->frame`, and may overwrite it. */
    void (*analyse)(oido_front_t *front);
};
enum { OIDO_FRONT_HEAD_BYTES = 16, OIDO_ENERGY_FEATURES = 2 };

/* For analysers. The last writes the energy features, and returns the least level that counts. */
void oido_front_take_memory(oido_front_t *front, uint8_t cepstra, uint8_t floors, oido_arena_t *arena);
uint8_t oido_front_headroom_bits(const oido_front_t *front);
int16_t oido_front_take_energy(oido_front_t *front, int16_t energy_q4);

void oido_front_reset(oido_front_t *front);

/* Takes samples, at least one, until a window is full. Returns how many it took. */
size_t oido_front_fill(oido_front_t *front, const int16_t *samples, size_t count);

OIDO_INLINE bool oido_front_full(const oido_front_t *front) { return front->filled == front->window_samples; }

/* Moves a full window on by one hop. With `analyse`, first turns it into `front->frame`. */
void oido_front_advance(oido_front_t *front, bool analyse);

uint16_t oido_front_sample_rate(const oido_front_t *front);
uint16_t oido_front_hop_ms(const oido_front_t *front);

/* When the hop at the middle of a frame's window begins. */
uint32_t oido_front_time_ms(const oido_front_t *front, uint32_t frame);

/* The voice-activity gate reads the samples alone, so while it is shut the chip skips the FFT.
 * It takes a full window, and returns the frames (255 at most) since the level left its floor. */
void oido_gate_reset(oido_gate_t *gate);
uint8_t oido_gate_steady_frames(oido_gate_t *gate, const int16_t *differences, uint16_t count);

/* Tracks each band's noise floor, and turns down what does not rise above it. */
typedef struct {
    int16_t gain_q4;  /* that the front end applied to this window */
    int16_t least_q4; /* no level counts as lower */
    uint8_t depth_q4; /* how far plain noise is turned down */
    uint8_t rise_q8;  /* how fast a floor may rise, in each frame */
    bool first_frame;
} oido_noise_t;

/* Takes the bands' levels, less `gain_q4`, and gives what is left of each above `least_q4`.
 * Returns how far the clearest band stands above its floor. */
int16_t oido_noise_suppress(uint8_t *heights_q4, const int16_t *levels_q4, int16_t *floors_q8,
                            uint8_t bands, const oido_noise_t *noise);

#endif
