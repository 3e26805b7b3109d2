#include "oido_front.h"

enum { SPANS = 64 };                     /* in a window, of 4 or 8 samples each */
enum { HISS = 2 * SPANS };               /* a level below this is the converter's own noise */
enum { FOLLOW_BITS = 4, RISE_BITS = 7 }; /* the floor rises 1/128 a frame at most: 3 dB a second */

void oido_gate_reset(oido_gate_t *gate)
{
    gate->floor = 0;
    gate->steady_frames = 0;
}

OIDO_INLINE unsigned sum_of_four(const int16_t *at)
{
    return (unsigned)at[0] + (unsigned)at[1] + (unsigned)at[2] + (unsigned)at[3];
}

/* Summing differences over half a millisecond undoes the pre-emphasis, so vowels outweigh hiss.
 * A sum wraps only at half of full scale, where the gate is open anyway. */
static uint32_t level_of(const int16_t *differences, uint16_t count)
{
    const int16_t *end = differences + count;
    uint32_t level = HISS;
    do {
        unsigned sum = sum_of_four(differences);
        differences += 4;
        if (count == 8 * SPANS) {
            sum += sum_of_four(differences);
            differences += 4;
        }
        int swing = (int16_t)sum;
        level += (unsigned)(swing < 0 ? ~swing : swing);
    } while (differences != end);
    return level;
}

uint8_t oido_gate_steady_frames(oido_gate_t *gate, const int16_t *differences, uint16_t count)
{
    uint32_t level = level_of(differences, count), floor = gate->floor ? gate->floor : level;
    if (level >= floor + floor / 2 || level <= floor / 2) {
        gate->steady_frames = 0;
    } else if (gate->steady_frames < UINT8_MAX) {
        gate->steady_frames++;
    }
    if (level < floor) {
        gate->floor = floor - ((floor - level) >> FOLLOW_BITS);
    } else {
        uint32_t gap = level - floor, most = floor >> (RISE_BITS - FOLLOW_BITS);
        gate->floor = floor + ((gap < most ? gap : most) >> FOLLOW_BITS);
    }
    return gate->steady_frames;
}
