/* The verifier: a small network that gives the log odds that a sentence is what was said, from how
 * its phones and words fitted and from what was heard around it. A base's training fits it. */
#ifndef OIDO_VERIFIER_H
#define OIDO_VERIFIER_H

#include "oido_history.h"

/* In the `VRFY` section (docs/model-format.md). The first three are for the search. */
enum { OIDO_HALF_NATS_Q12_AT = 0, OIDO_LEAD_IN_PAUSE_AT = 2, OIDO_MOST_LEAD_AT = 4 };
enum { OIDO_VERIFIER_FEATURES = 24 };

/* Leaves `beam->verifier` NULL if the model has none. False if it is malformed. */
bool oido_verifier_open(oido_beam_t *beam, const uint8_t *model, oido_arena_t *arena);

/* False if there is none, or it has no network and serves only the search. */
bool oido_verifier_is_fitted(const oido_beam_t *beam);

/* It remembers each recent step: its level as the scorer is given it and, when the scorer has
 * caught up, whether it was speech. */
void oido_verifier_note_level(oido_beam_t *beam, int16_t energy_q4, bool is_first);
void oido_verifier_note_speech(oido_beam_t *beam, bool is_speech);

/* Speech from so many steps ago, and before, no longer counts against a sentence. */
void oido_verifier_forget(oido_beam_t *beam, size_t steps_ago);

void oido_verifier_features(const oido_t *rec, const oido_ending_t *ending, uint8_t *features);

/* In units of OIDO_SCORE_ONE. In the second, speech after the sentence is not held against it. */
typedef struct {
    int32_t alone, as_opening;
} oido_verdict_t;

oido_verdict_t oido_verify(const oido_t *rec, const oido_ending_t *ending);

#endif
