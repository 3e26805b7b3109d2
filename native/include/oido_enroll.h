/* Words enrolled on the chip: say one three times, and it is heard beside the model's commands.
 *
 *     oido_model_t model = my_model;
 *     model.matcher = &oido_matcher_dtw;
 *     oido_init(&rec, &model, memory, sizeof memory);     with MY_ENROLLING_WORDS of memory
 *     oido_store_open(&rec, &my_flash);
 *     oido_enroll(&rec, true);
 *     while (oido_enroll_takes(&rec) < 3) feed_from_the_microphone(&rec);
 *     oido_enroll_save(&rec, "lumos", &enrolled);
 *
 * Enrolled words have the last labels, so oido_result and oido_label serve them too. Deleting one
 * moves those after it down. An AVR has no room for any of this. */
#ifndef OIDO_ENROLL_H
#define OIDO_ENROLL_H

#include "oido.h"

#ifdef __cplusplus
extern "C" {
#endif

#define OIDO_NO_LABEL 65535

/* NOR flash that reads as memory. The library uses its two halves in turn, so that a power cut at
 * any moment leaves the old words or the new. It writes each word once between erasures. */
struct oido_flash {
    const uint8_t *base; /* at a multiple of 4 bytes */
    uint32_t bytes;      /* an even number of pages */
    uint32_t page_bytes;
    /* Offsets count from `base`. Neither need report a fault: all is read back. */
    void (*erase_page)(void *context, uint32_t offset);
    void (*write_word)(void *context, uint32_t offset, uint32_t word);
    void *context;
};

typedef struct {
    uint16_t label;
    uint16_t like; /* a label that it may be taken for, or OIDO_NO_LABEL */
    bool steady;   /* false if its takes were so unlike that it is better enrolled again */
} oido_enrolled_t;

typedef struct {
    oido_err_t error;     /* as oido_store_open gave it, until the words are replaced */
    uint16_t first_label; /* of the stored words */
    uint16_t count;
    uint32_t free_bytes;  /* a word takes 264, and its name, rounded up to a multiple of 4 */
    uint32_t backup_bytes;
} oido_store_t;

/* Hears the words in `flash`, which must outlive the recognizer. After OIDO_ERR_FOREIGN the model's
 * own commands are still heard, and the words can be backed up, restored or all deleted. */
oido_err_t oido_store_open(oido_t *rec, const oido_flash_t *flash);
oido_store_t oido_store(const oido_t *rec);

/* Begins a new word, or gives it up. Until it is saved there are no results: each word in a stream,
 * or each utterance, is a take. In a stream, a take unlike the others does not count. */
oido_err_t oido_enroll(oido_t *rec, bool enrolling);
uint8_t oido_enroll_takes(const oido_t *rec);

/* The calls that follow write to flash, which takes up to a second, and start the audio afresh.
 * A name has 1 to 255 bytes of UTF-8. Saving under a stored word's name replaces that word. */
oido_err_t oido_enroll_save(oido_t *rec, const char *name, oido_enrolled_t *enrolled);
oido_err_t oido_word_rename(oido_t *rec, uint16_t label, const char *name);
oido_err_t oido_word_delete(oido_t *rec, uint16_t label); /* or OIDO_ALL_LABELS */

/* Copies the stored words from byte `offset` on, and returns how many bytes it copied. */
size_t oido_backup(const oido_t *rec, uint32_t offset, uint8_t *bytes, size_t capacity);

/* Takes a backup in order, in pieces of a multiple of 4 bytes, of which the first has 16 or more.
 * The last piece replaces the stored words, if the whole is sound. */
oido_err_t oido_restore(oido_t *rec, uint32_t offset, const uint8_t *bytes, size_t count);

#ifdef __cplusplus
}
#endif

#endif
