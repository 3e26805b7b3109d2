/* The optional wake phrase: one or more of the model's own commands in a row, which open a
 * window in which commands are accepted. */
#ifndef OIDO_WAKE_H
#define OIDO_WAKE_H

#include "../oido_container.h"

/* False if the model has a wake phrase that is malformed. */
bool oido_wake_open(oido_wake_t *wake, const uint8_t *model, uint16_t label_count);
void oido_wake_reset(oido_wake_t *wake);
void oido_wake_tick(oido_wake_t *wake);

/* Takes a confident command that lasted `frames`. Returns whether it falls in the window. */
bool oido_wake_admits(oido_wake_t *wake, uint16_t label, uint16_t frames);

#endif
