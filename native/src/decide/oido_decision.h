/* The decision stage, the same after every decoder and the matcher: the confidence, the threshold
 * and the sensitivity, the wake phrase's window, and which labels are enabled. */
#ifndef OIDO_DECISION_H
#define OIDO_DECISION_H

#include "../search/oido_decoder.h"

/* The decoder's choice of this rank, as the decision sees it. */
bool oido_decision_command(const oido_t *rec, uint16_t rank, oido_hypothesis_t *hypothesis);

/* Whether the best choice clears the threshold. */
bool oido_decision_passes(const oido_t *rec, const oido_hypothesis_t *best);

/* Makes ready the result that a stream has come to, and shows it to the wake phrase. */
void oido_decide_in_stream(oido_t *rec);

/* For a grammar. Finds the choice of this rank among those that may be heard, and changes `rank`
 * to the decoder's own. */
bool oido_rules_choice(const oido_t *rec, uint16_t *rank, oido_hypothesis_t *choice);
bool oido_rules_are_whole(const oido_t *rec);

/* In a stream, one of these follows each result of a grammar: as it passes the threshold or not. */
void oido_rules_take(oido_t *rec, const oido_hypothesis_t *best);
void oido_rules_refuse(oido_t *rec, const oido_hypothesis_t *best);

/* The optional wake phrase: one or more of the model's own commands in a row, which open a
 * window in which commands are accepted. Opening fails only if it is malformed. */
bool oido_wake_open(oido_wake_t *wake, const uint8_t *model, uint16_t label_count);
void oido_wake_reset(oido_wake_t *wake);
void oido_wake_tick(oido_wake_t *wake);

/* Takes a confident command that lasted `frames`. Returns whether it falls in the window. */
bool oido_wake_admits(oido_wake_t *wake, uint16_t label, uint16_t frames);

/* Takes a wake phrase that was not clear enough. A command straight after it confirms it. */
void oido_wake_hint(oido_wake_t *wake, uint16_t frames);

bool oido_wake_is_open(const oido_wake_t *wake, uint16_t frames_ago);
bool oido_wake_has(const oido_wake_t *wake, uint16_t label);

#endif
