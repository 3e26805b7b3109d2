#include "oido_gate.h"

enum {
    SPANS = 64,        /* in a window */
    HISS = 2 * SPANS,  /* a level below this is the converter's own noise */
    FOLLOW_BITS = 4,
    RISE_BITS = 7      /* the floor rises by 1/128 a frame at most: 3 dB a second */
};

void oido_gate_reset(oido_gate_t *gate)
{
    gate->floor = 0;
    gate->steady_frames = 0;
}

/* Summing differences over half a millisecond undoes the pre-emphasis, so vowels outweigh hiss.
 * A sum wraps only at half of full scale, where the gate is open anyway. */
static uint32_t level_of(const int16_t *differences, uint16_t count)
{
    const int16_t *end = differences + count;
    size_t span = count / SPANS;
    uint32_t level = HISS;
    while (differences < end) {
        unsigned sum = 0;
        for (const int16_t *stop = differences + span; differences < stop; differences += 4) {
            sum += (unsigned)differences[0] + (unsigned)differences[1] + (unsigned)differences[2] +
                   (unsigned)differences[3];
        }
        int16_t swing = (int16_t)sum;
        level += (uint16_t)(swing < 0 ? ~swing : swing);
    }
    return level;
}

uint8_t oido_gate_steady_frames(oido_gate_t *gate, const int16_t *differences, uint16_t count)
{
    uint32_t level = level_of(differences, count), floor = gate->floor ? gate->floor : level;
    bool steady = level < floor + floor / 2 && level > floor / 2;
    if (level < floor) {
        floor -= (floor - level) >> FOLLOW_BITS;
    } else {
        uint32_t rise = (level - floor) >> FOLLOW_BITS, most = floor >> RISE_BITS;
        floor += rise < most ? rise : most;
    }
    gate->floor = floor;
    if (!steady) {
        gate->steady_frames = 0;
    } else if (gate->steady_frames < UINT8_MAX) {
        gate->steady_frames++;
    }
    return gate->steady_frames;
}
