/* The decision stage, the same after every decoder and the matcher: the confidence, the threshold
 * and the sensitivity, the wake phrase's window, and which labels are enabled. */
#ifndef OIDO_DECISION_H
#define OIDO_DECISION_H

#include "../search/oido_decoder.h"

/* Whether the best choice clears the threshold. */
bool oido_decision_passes(const oido_t *rec, const oido_hypothesis_t *best);

/* Makes ready the result that a stream has come to, and shows it to the wake phrase. */
void oido_decide_in_stream(oido_t *rec);

/* The optional wake phrase: one or more of the model's own commands in a row, which open a
 * window in which commands are accepted. Opening fails only if it is malformed. */
bool oido_wake_open(oido_wake_t *wake, const uint8_t *model, uint16_t label_count);
void oido_wake_reset(oido_wake_t *wake);
void oido_wake_tick(oido_wake_t *wake);

/* Takes a confident command that lasted `frames`. Returns whether it falls in the window. */
bool oido_wake_admits(oido_wake_t *wake, uint16_t label, uint16_t frames);

#endif
