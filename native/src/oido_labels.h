/* The commands' texts. */
#ifndef OIDO_LABELS_H
#define OIDO_LABELS_H

#include "oido_container.h"

/* The checked section, or NULL. */
const uint8_t *oido_labels_open(const uint8_t *model);

/* The model's own labels, which come before those of enrolled words. */
OIDO_INLINE uint16_t oido_command_count(const oido_t *rec) { return rom_u16(rec->labels); }

#endif
