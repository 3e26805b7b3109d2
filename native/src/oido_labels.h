/* The commands' texts. */
#ifndef OIDO_LABELS_H
#define OIDO_LABELS_H

#include "oido_container.h"

/* The checked section, or NULL. */
const uint8_t *oido_labels_open(const uint8_t *model);

#endif
