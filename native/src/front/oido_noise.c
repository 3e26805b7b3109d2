#include "oido_front.h"

enum { FOLLOW_BITS = 3 };

int16_t oido_noise_suppress(uint8_t *heights_q4, const int16_t *levels_q4, int16_t *floors_q8,
                            uint8_t bands, const oido_noise_t *settings)
{
    const oido_noise_t noise = *settings;
    int clearest_q4 = 0;
    for (const int16_t *end = levels_q4 + bands; levels_q4 != end;) {
        /* Digital silence would drag a floor down further than it could soon climb back. */
        int level_q4 = *levels_q4++ - noise.gain_q4;
        if (level_q4 < noise.least_q4) level_q4 = noise.least_q4;
        int floor_q8 = level_q4 * 16;
        if (!noise.first_frame) {
            int move_q8 = (floor_q8 - *floors_q8) >> FOLLOW_BITS;
            floor_q8 = *floors_q8 + (move_q8 < noise.rise_q8 ? move_q8 : noise.rise_q8);
        }
        *floors_q8++ = (int16_t)floor_q8;

        /* The cut shrinks to nothing at twice its own depth above the floor. */
        int above_q4 = level_q4 - (floor_q8 >> 4);
        if (above_q4 > clearest_q4) clearest_q4 = above_q4;
        int cut_q4 = noise.depth_q4 - (above_q4 > 0 ? above_q4 >> 1 : 0);
        if (cut_q4 > 0) level_q4 -= cut_q4;
        *heights_q4++ = saturate_u8(level_q4 - noise.least_q4);
    }
    return (int16_t)clearest_q4;
}
