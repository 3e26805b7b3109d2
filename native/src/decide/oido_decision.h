/* After the search: when a command has ended, the ranking of the choices, and the confidence. */
#ifndef OIDO_DECISION_H
#define OIDO_DECISION_H

#include "../oido_container.h"

/* The checked section, or NULL. */
const uint8_t *oido_decision_open(const uint8_t *model);

/* For decoders. The first turns the search's units into those of the threshold and the confidence. */
int16_t oido_decision_scaled(const oido_t *rec, int16_t score);
int16_t oido_decision_threshold(const oido_t *rec);
int16_t oido_decision_shift(const oido_t *rec); /* how far the sensitivity moves a threshold */
uint16_t oido_decision_confidence(int16_t margin);
int16_t oido_decision_rival_beam(const oido_t *rec);
uint8_t oido_decision_hangover_frames(const oido_t *rec);

/* In a stream, a command must score above this, in the search's units, to be a result at all. */
int16_t oido_decision_least_score(const oido_t *rec);

/* Endpointing: whether the leading command has ended, with no longer one still under way. */
bool oido_decision_endpoint(oido_t *rec);

/* Whether the level has been steady long enough to stop decoding, with no result pending. */
bool oido_decision_may_idle(const oido_t *rec, uint8_t steady_frames);

#endif
