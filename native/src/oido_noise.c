#include "oido_noise.h"

enum { FOLLOW_BITS = 3 };

int16_t oido_noise_suppress(oido_noise_t noise, int16_t *floors_q8, int16_t *levels_q4, uint8_t bands,
                            int16_t least_q4)
{
    int clearest_q4 = 0;
    for (size_t band = 0; band < bands; band++) {
        /* Digital silence would drag a floor down further than it could soon climb back. */
        int level_q4 = levels_q4[band] > least_q4 ? levels_q4[band] : least_q4;
        int floor_q8 = noise.first_frame ? level_q4 * 16 : floors_q8[band];
        int move_q8 = (level_q4 * 16 - floor_q8) >> FOLLOW_BITS;
        floor_q8 += move_q8 < noise.rise_q8 ? move_q8 : noise.rise_q8;
        floors_q8[band] = (int16_t)floor_q8;

        /* The cut shrinks to nothing at twice its own depth above the floor. */
        int above_q4 = level_q4 - (floor_q8 >> 4);
        if (above_q4 > clearest_q4) clearest_q4 = above_q4;
        int cut_q4 = clamp16((int16_t)(noise.depth_q4 - (above_q4 >> 1)), 0, noise.depth_q4);
        levels_q4[band] = (int16_t)(level_q4 - cut_q4);
    }
    return (int16_t)clearest_q4;
}
