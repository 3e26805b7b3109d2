/* What a path has gathered for the verifier: how well each of its phones fitted.
 *
 * A step's deficit is how far the path's pdf lies below the best one, in half nats. A phone that
 * was said has a step with next to none; one that was not has no such step, and is often brief. */
#ifndef OIDO_TALLY_H
#define OIDO_TALLY_H

#include "../oido_container.h"

enum { OIDO_MOST_TALLIED = 63, OIDO_MOST_SUMMED = 255 };
enum { OIDO_CREDIT_UNIT = 16, OIDO_MOST_CREDIT = 16383 };

/* Every path has one, so it is packed into 8 bytes. Each field saturates. */
struct oido_tally {
    unsigned credit : 14; /* taken off its score, to let later sentences start */
    /* Of the phone that it is in. */
    unsigned steps : 2, least_deficit : 6, deficit : 6;
    unsigned : 4;
    /* Of those that it has passed. */
    unsigned phones : 6, brief_phones : 6;
    unsigned worst_least_deficit : 6, worst_deficit : 6, least_deficits : 8;
};

OIDO_INLINE unsigned oido_at_most(unsigned value, unsigned most)
{
    return value < most ? value : most;
}

/* `deficit` is at most OIDO_MOST_TALLIED. The masks tell the compiler that each value fits. */
OIDO_INLINE void oido_tally_step(oido_tally_t *tally, unsigned deficit)
{
    if (tally->steps == 0 || deficit < tally->least_deficit) tally->least_deficit = deficit & 63;
    tally->deficit = oido_at_most(tally->deficit + deficit, OIDO_MOST_TALLIED) & 63;
    tally->steps = tally->steps ? 2 : 1;
}

OIDO_INLINE void oido_tally_end_phone(oido_tally_t *tally)
{
    unsigned least = tally->least_deficit;
    if (least > tally->worst_least_deficit) tally->worst_least_deficit = tally->least_deficit;
    if (tally->deficit > tally->worst_deficit) tally->worst_deficit = tally->deficit;
    if (tally->phones < OIDO_MOST_TALLIED) {
        tally->phones++;
        if (tally->steps == 1) tally->brief_phones++;
        tally->least_deficits = oido_at_most(tally->least_deficits + least, OIDO_MOST_SUMMED) & 255;
    }
    tally->steps = 0;
    tally->deficit = 0;
}

/* Moves part of a score, a multiple of OIDO_CREDIT_UNIT, to its credit. */
OIDO_INLINE void oido_credit(int32_t *score, oido_tally_t *tally, int32_t part)
{
    int32_t credit = tally->credit + part / OIDO_CREDIT_UNIT;
    tally->credit = (unsigned)clamp32(credit, 0, OIDO_MOST_CREDIT) & OIDO_MOST_CREDIT;
    *score -= part;
}

/* A path's score since its sentence began. */
OIDO_INLINE int32_t oido_own_score(int32_t score, const oido_tally_t *tally)
{
    return score + (int32_t)tally->credit * OIDO_CREDIT_UNIT;
}

#endif
