#include "extras.h"

#include "board.h"
#include "frame.h"
#include "protocol.h"

enum { PIECE_BYTES = 32 };

typedef enum { WORDS, LABEL, SLOT_NAME, SLOT_VALUE } part_t;

typedef struct {
    const oido_t *rec;
    const oido_sentence_t *sentence;
    bool as_line; /* if not, as DETAIL messages */
    uint16_t number, sent;
    uint8_t rank, count;
    uint8_t piece[PIECE_BYTES];
} sender_t;

static void flush(sender_t *sender)
{
    frame_writer_t writer;
    frame_begin(&writer, MESSAGE_DETAIL, 0);
    frame_put_u16(&writer, sender->number);
    frame_put_u8(&writer, sender->rank);
    frame_put_u16(&writer, sender->sent);
    frame_put_u8(&writer, sender->count);
    for (size_t i = 0; i < sender->count; i++) frame_put_u8(&writer, sender->piece[i]);
    frame_send(&writer);
    sender->sent = (uint16_t)(sender->sent + sender->count);
    sender->count = 0;
}

static void put(sender_t *sender, uint8_t byte)
{
    if (sender->as_line) {
        board_serial_write(&byte, 1);
        return;
    }
    if (sender->count == PIECE_BYTES) flush(sender);
    sender->piece[sender->count++] = byte;
}

static size_t copy(const sender_t *sender, part_t part, uint16_t index, size_t at, char *text, size_t capacity)
{
    if (part == WORDS) return oido_text(sender->rec, sender->sentence, at, text, capacity);
    if (part == SLOT_VALUE) return oido_slot(sender->rec, sender->sentence, index, at, text, capacity);
    return (part == LABEL ? oido_label : oido_slot_name)(sender->rec, index, at, text, capacity);
}

static void put_part(sender_t *sender, uint8_t before, part_t part, uint16_t index)
{
    char text[PIECE_BYTES + 1];
    if (part != WORDS) put(sender, sender->as_line ? before : 0);
    for (size_t at = 0; at < copy(sender, part, index, at, text, sizeof text); at += PIECE_BYTES) {
        for (const char *next = text; *next; next++) put(sender, sender->as_line ? text_safe((uint8_t)*next) : (uint8_t)*next);
    }
}

static void put_slots(sender_t *sender)
{
    for (uint16_t slot = 0; slot < oido_slot_count(sender->rec); slot++) {
        if (copy(sender, SLOT_VALUE, slot, 0, NULL, 0) == 0) continue;
        put_part(sender, '\t', SLOT_NAME, slot);
        put_part(sender, '=', SLOT_VALUE, slot);
    }
}

uint16_t sentence_send_details(const oido_t *rec, const oido_sentence_t *sentence, uint16_t number, uint8_t rank)
{
    sender_t sender = {rec, sentence, false, number, 0, rank, 0, {0}};
    put(&sender, sentence->count);
    for (const oido_word_t *word = sentence->words; word < sentence->words + sentence->count; word++) {
        uint32_t times = word->start_ms | (uint32_t)word->end_ms << 16;
        for (int i = 0; i < 4; i++, times >>= 8) put(&sender, (uint8_t)times);
    }
    put_part(&sender, 0, WORDS, 0);
    put_slots(&sender);
    flush(&sender);
    return sender.sent;
}

void sentence_send_line(const oido_t *rec, const oido_sentence_t *sentence, uint16_t label)
{
    sender_t sender = {rec, sentence, true, 0, 0, 0, 0, {0}};
    put_part(&sender, 0, WORDS, 0);
    if (sentence->has_intent) put_part(&sender, '\t', LABEL, label);
    put_slots(&sender);
}
