/* Two halves of a flash, each a generation number, its complement and a container. A change is
 * written whole to the spare half, and its number last. Writing only clears bits and erasing only
 * sets them, so a number that was cut short either way cannot match its complement. */
#ifndef OIDO_BANKS_H
#define OIDO_BANKS_H

#include "../oido_container.h"
#include "oido_enroll.h"

enum { OIDO_BANK_HEAD_BYTES = 8 };

/* The newest that is whole, or NULL. */
const uint8_t *oido_bank_in_use(const oido_flash_t *flash);

OIDO_INLINE uint32_t oido_bank_room(const oido_flash_t *flash) { return flash->bytes / 2 - OIDO_BANK_HEAD_BYTES; }

/* Writes a container into the spare bank. After a fault it writes no more. */
typedef struct {
    const oido_flash_t *flash;
    const uint8_t *in_use, *spare;
    uint32_t at; /* in the container */
    uint32_t pending;
    bool failed;
} oido_bank_writer_t;

oido_bank_writer_t oido_bank_writer(const oido_flash_t *flash, const uint8_t *in_use);
void oido_bank_erase(oido_bank_writer_t *writer, uint32_t container_bytes);
void oido_bank_put(oido_bank_writer_t *writer, const void *bytes, size_t count);
void oido_bank_put_u32(oido_bank_writer_t *writer, uint32_t value);

/* Makes the spare bank the one in use. */
void oido_bank_commit(oido_bank_writer_t *writer);

#endif
