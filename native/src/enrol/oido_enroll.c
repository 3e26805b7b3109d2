/* The calls of oido_enroll.h: each change to the stored words writes them all anew. */
#include <string.h>

#include "oido_banks.h"
#include "oido_matcher.h"
#include "oido_words.h"

#if OIDO_FULL

enum { SIZE_AT = 8, HEADER_BYTES = 16, EMPTY_BYTES = HEADER_BYTES + 8 + OIDO_FIRST_WORD_AT };
enum { LIKE_SCORE = 0, STEADY_SPREAD = 300, LONGEST_NAME = 255 };

/* One stored word replaced, or removed if there is no pattern; past the last, one added. */
typedef struct {
    uint16_t index;
    const uint8_t *pattern;
    uint16_t spread;
    const char *name;
    uint8_t name_bytes;
} change_t;

static uint16_t stored_count(const oido_t *rec) { return oido_words_count(rec->words.stored); }
static uint16_t first_label(const oido_t *rec) { return (uint16_t)(oido_label_count(rec) - stored_count(rec)); }

static const uint8_t *stored_word(const oido_t *rec, uint16_t index)
{
    return oido_word_at(rec, (uint16_t)(oido_words_count(rec->words.built_in) + index));
}

static oido_err_t store_error(const oido_t *rec)
{
    if (!rec->matcher) return OIDO_ERR_MATCHER;
    if (!rec->words.flash) return OIDO_ERR_NO_STORE;
    return rec->words.bank && !rec->words.stored ? OIDO_ERR_FOREIGN : OIDO_OK;
}

static oido_err_t load(oido_t *rec)
{
    oido_words_t *words = &rec->words;
    words->bank = oido_bank_in_use(words->flash);
    words->stored = NULL;
    if (words->bank && oido_container_check(words->bank + OIDO_BANK_HEAD_BYTES, oido_bank_room(words->flash)) == OIDO_OK) {
        oido_words_open(rec, words->bank + OIDO_BANK_HEAD_BYTES, &words->stored);
    }
    words->count = (uint16_t)(oido_words_count(words->built_in) + stored_count(rec));
    words->work->restoring_bytes = 0;
    oido_start(rec, (oido_mode_t)rec->mode);
    return store_error(rec);
}

oido_err_t oido_store_open(oido_t *rec, const oido_flash_t *flash)
{
    if (!rec->matcher) return OIDO_ERR_MATCHER;
    if (!flash || (uintptr_t)flash->base % 4 != 0 || flash->page_bytes == 0 || flash->page_bytes % 4 != 0 ||
        flash->bytes / 2 % flash->page_bytes != 0 || flash->bytes / 2 < OIDO_BANK_HEAD_BYTES + EMPTY_BYTES) {
        return OIDO_ERR_NO_STORE;
    }
    rec->words.flash = flash;
    return load(rec);
}

static uint32_t backup_bytes(const oido_t *rec)
{
    if (!rec->words.bank) return 0;
    uint32_t bytes = rom_u32(rec->words.bank + OIDO_BANK_HEAD_BYTES + SIZE_AT), room = oido_bank_room(rec->words.flash);
    return bytes < room ? bytes : room;
}

oido_store_t oido_store(const oido_t *rec)
{
    oido_store_t store = {store_error(rec), first_label(rec), stored_count(rec), 0, backup_bytes(rec)};
    if (!store.error) store.free_bytes = oido_bank_room(rec->words.flash) - (rec->words.bank ? store.backup_bytes : EMPTY_BYTES);
    return store;
}

static void put_word(oido_bank_writer_t *writer, const change_t *change)
{
    const uint8_t fields[] = {(uint8_t)change->spread, (uint8_t)(change->spread >> 8), change->name_bytes}, zeros[3] = {0};
    oido_bank_put(writer, change->pattern, OIDO_PATTERN_BYTES);
    oido_bank_put(writer, fields, sizeof fields);
    oido_bank_put(writer, change->name, change->name_bytes);
    oido_bank_put(writer, zeros, -writer->at % 4);
}

static oido_err_t commit(oido_t *rec, oido_bank_writer_t *writer)
{
    oido_bank_commit(writer);
    load(rec);
    return writer->failed ? OIDO_ERR_FLASH : OIDO_OK;
}

/* Keeps the first `kept` stored words, but for the change. */
static oido_err_t rewrite(oido_t *rec, uint16_t kept, const change_t *change)
{
    uint32_t count = change->pattern != NULL, ear[OIDO_EAR_BYTES / 4];
    uint32_t bytes = EMPTY_BYTES + count * (uint32_t)oido_word_bytes(change->name_bytes);
    const uint8_t *first = kept ? stored_word(rec, 0) : NULL, *word = first;
    for (uint16_t index = 0; index < kept; index++, word = oido_word_after(word)) {
        if (index != change->index) count++, bytes += (uint32_t)(oido_word_after(word) - word);
    }
    if (bytes > oido_bank_room(rec->words.flash) || count > OIDO_MOST_WORDS) return OIDO_ERR_FULL;

    oido_bank_writer_t writer = oido_bank_writer(rec->words.flash, rec->words.bank);
    oido_bank_erase(&writer, bytes);
    oido_words_ear(rec, (uint8_t *)ear);
    writer.at = HEADER_BYTES;
    oido_bank_put_u32(&writer, OIDO_WORDS_TAG);
    oido_bank_put_u32(&writer, bytes - HEADER_BYTES - 8);
    oido_bank_put(&writer, ear, sizeof ear);
    oido_bank_put_u32(&writer, count);
    word = first;
    for (uint16_t index = 0; index <= kept; index++) {
        if (index == change->index && change->pattern) put_word(&writer, change);
        if (index == kept) break;
        if (index != change->index) oido_bank_put(&writer, word, (size_t)(oido_word_after(word) - word));
        word = oido_word_after(word);
    }
    const uint8_t *container = writer.spare + OIDO_BANK_HEAD_BYTES;
    writer.at = 0;
    oido_bank_put_u32(&writer, OIDO_TAG('O', 'I', 'D', 'O'));
    oido_bank_put_u32(&writer, OIDO_FORMAT_VERSION);
    oido_bank_put_u32(&writer, bytes);
    oido_bank_put_u32(&writer, oido_crc32(container + HEADER_BYTES, container + bytes));
    return commit(rec, &writer);
}

/* Fills in the change's name, and points it at the stored word of that name, or past the last. */
static oido_err_t look_up(const oido_t *rec, const char *name, change_t *change)
{
    size_t length = 0;
    while (length <= LONGEST_NAME && name[length]) length++;
    if (length == 0 || length > LONGEST_NAME) return OIDO_ERR_NAME;
    change->name = name;
    change->name_bytes = (uint8_t)length;
    for (change->index = 0; change->index < stored_count(rec); change->index++) {
        const uint8_t *its = stored_word(rec, change->index) + OIDO_WORD_NAME_AT;
        if (*its == length && memcmp(its + 1, name, length) == 0) break;
    }
    return store_error(rec);
}

oido_err_t oido_enroll(oido_t *rec, bool enrolling)
{
    if (!rec->matcher) return OIDO_ERR_MATCHER;
    oido_matching_t *work = rec->words.work;
    work->enrolling = enrolling && !store_error(rec);
    work->takes = 0;
    work->like_command = OIDO_NO_LABEL;
    oido_start(rec, (oido_mode_t)rec->mode);
    return enrolling ? store_error(rec) : OIDO_OK;
}

uint8_t oido_enroll_takes(const oido_t *rec) { return rec->matcher ? rec->words.work->takes : 0; }

/* The word that the new one is most like, if it would pass for that, or else such a command. */
static uint16_t most_like(const oido_t *rec, uint16_t own_label)
{
    uint16_t like = rec->words.work->like_command;
    int16_t best = LIKE_SCORE;
    for (uint16_t index = 0, label = oido_command_count(rec); index < rec->words.count; index++, label++) {
        const uint8_t *word = oido_word_at(rec, index);
        int16_t score = oido_word_score((const int8_t *)word, rom_u16(word + OIDO_WORD_SPREAD_AT), rec->words.work->mean);
        if (score > best && label != own_label) best = score, like = label;
    }
    return like;
}

oido_err_t oido_enroll_save(oido_t *rec, const char *name, oido_enrolled_t *enrolled)
{
    change_t change;
    oido_err_t error = look_up(rec, name, &change);
    if (error) return error;
    if (rec->words.work->takes == 0) return OIDO_ERR_NO_TAKES;
    change.pattern = (const uint8_t *)rec->words.work->mean;
    change.spread = oido_enroll_spread(rec->words.work);
    uint16_t label = (uint16_t)(first_label(rec) + change.index);
    *enrolled = (oido_enrolled_t){label, most_like(rec, label), change.spread <= STEADY_SPREAD};
    error = rewrite(rec, stored_count(rec), &change);
    return error ? error : oido_enroll(rec, false);
}

static bool is_stored(const oido_t *rec, uint16_t label) { return label >= first_label(rec) && label < oido_label_count(rec); }

oido_err_t oido_word_rename(oido_t *rec, uint16_t label, const char *name)
{
    change_t change;
    oido_err_t error = look_up(rec, name, &change);
    if (error) return error;
    if (!is_stored(rec, label)) return OIDO_ERR_LABEL;
    if (change.index < stored_count(rec)) return first_label(rec) + change.index == label ? OIDO_OK : OIDO_ERR_NAME;
    change.index = (uint16_t)(label - first_label(rec));
    change.pattern = stored_word(rec, change.index);
    change.spread = rom_u16(change.pattern + OIDO_WORD_SPREAD_AT);
    return rewrite(rec, stored_count(rec), &change);
}

oido_err_t oido_word_delete(oido_t *rec, uint16_t label)
{
    const change_t change = {(uint16_t)(label - first_label(rec)), NULL, 0, NULL, 0};
    if (!rec->words.flash) return store_error(rec);
    if (label == OIDO_ALL_LABELS) return rewrite(rec, 0, &change);
    return is_stored(rec, label) ? rewrite(rec, stored_count(rec), &change) : OIDO_ERR_LABEL;
}

size_t oido_backup(const oido_t *rec, uint32_t offset, uint8_t *bytes, size_t capacity)
{
    if (offset >= backup_bytes(rec)) return 0;
    if (capacity > backup_bytes(rec) - offset) capacity = (size_t)(backup_bytes(rec) - offset);
    memcpy(bytes, rec->words.bank + OIDO_BANK_HEAD_BYTES + offset, capacity);
    return capacity;
}

oido_err_t oido_restore(oido_t *rec, uint32_t offset, const uint8_t *bytes, size_t count)
{
    if (!rec->words.flash) return store_error(rec);
    oido_matching_t *work = rec->words.work;
    oido_bank_writer_t writer = oido_bank_writer(rec->words.flash, rec->words.bank);
    if (offset == 0) {
        uint32_t header[HEADER_BYTES / 4];
        if (count < sizeof header) return OIDO_ERR_TRUNCATED;
        memcpy(header, bytes, sizeof header);
        if (ram_u32(header) != OIDO_TAG('O', 'I', 'D', 'O')) return OIDO_ERR_NOT_A_MODEL;
        if (ram_u32(header + SIZE_AT / 4) > oido_bank_room(writer.flash)) return OIDO_ERR_FULL;
        work->restoring_bytes = ram_u32(header + SIZE_AT / 4);
        work->restored_bytes = 0;
        oido_bank_erase(&writer, work->restoring_bytes);
    }
    if (offset != work->restored_bytes || offset >= work->restoring_bytes || count > work->restoring_bytes - offset || count % 4 != 0) {
        return OIDO_ERR_MALFORMED;
    }
    writer.at = offset;
    oido_bank_put(&writer, bytes, count);
    if (writer.failed) return OIDO_ERR_FLASH;
    if ((work->restored_bytes = writer.at) < work->restoring_bytes) return OIDO_OK;

    const uint8_t *container = writer.spare + OIDO_BANK_HEAD_BYTES, *section = NULL;
    oido_err_t error = oido_container_check(container, writer.at);
    if (!error) error = oido_words_open(rec, container, &section);
    return error ? error : section ? commit(rec, &writer) : OIDO_ERR_MALFORMED;
}

#endif
