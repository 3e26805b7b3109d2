/* What a sentence says and means: its words and its slots, as text. */
#include "../oido_stages.h"
#include "oido_grammar.h"

enum { MAX_OPEN_SLOTS = 16 };

/* Keeps the part of a text that the caller asked for, and counts it all. */
typedef struct {
    const oido_grammar_t *grammar;
    char *text;
    size_t offset, capacity, length;
} writer_t;

static const oido_grammar_t *grammar_of(const oido_t *rec)
{
    const oido_beam_t *beam = OIDO_BEAM_OF(rec);
    return beam ? &beam->grammar : NULL;
}

static void put_byte(writer_t *writer, uint8_t byte)
{
    size_t at = writer->length++ - writer->offset;
    if (writer->length > writer->offset && at < writer->capacity) writer->text[at] = (char)byte;
}

static void put_counted(writer_t *writer, const uint8_t *text)
{
    for (uint8_t left = rom_u8(text); left > 0; left--) put_byte(writer, rom_u8(++text));
}

static void put_text(writer_t *writer, const uint8_t *offset_at)
{
    put_counted(writer, writer->grammar->text + rom_u32(offset_at));
}

static void put_words(writer_t *writer, const oido_sentence_t *sentence, size_t first, size_t end)
{
    for (size_t word = first; word < end && word < sentence->count; word++) {
        if (word > first) put_byte(writer, ' ');
        put_text(writer, oido_symbol(writer->grammar, sentence->words[word].symbol));
    }
}

static size_t closed(const writer_t *writer)
{
    size_t copied = writer->length > writer->offset ? writer->length - writer->offset : 0;
    if (writer->capacity > 0) writer->text[copied < writer->capacity ? copied : writer->capacity - 1] = '\0';
    return writer->length;
}

size_t oido_text(const oido_t *rec, const oido_sentence_t *sentence, size_t offset, char *text,
                 size_t capacity)
{
    const oido_beam_t *beam = OIDO_BEAM_OF(rec);
    writer_t writer = {grammar_of(rec), text, offset, capacity, 0};
    if (beam && sentence->name) put_counted(&writer, beam->names + sentence->name);
    if (beam && !sentence->name) put_words(&writer, sentence, 0, OIDO_MAX_WORDS);
    return closed(&writer);
}

uint16_t oido_slot_count(const oido_t *rec)
{
    return grammar_of(rec) ? oido_grammar_field(grammar_of(rec), OIDO_GRAM_SLOTS_AT) : 0;
}

size_t oido_slot_name(const oido_t *rec, uint16_t slot, size_t offset, char *text, size_t capacity)
{
    writer_t writer = {grammar_of(rec), text, offset, capacity, 0};
    if (slot < oido_slot_count(rec)) put_text(&writer, writer.grammar->slots + 4 * (size_t)slot);
    return closed(&writer);
}

static void put_slot(writer_t *writer, const oido_sentence_t *sentence, uint16_t slot)
{
    uint8_t opened[MAX_OPEN_SLOTS];
    size_t depth = 0;
    for (uint8_t word = 0; word <= sentence->count; word++) {
        uint16_t symbol = word < sentence->count ? sentence->words[word].symbol : sentence->end_symbol;
        size_t index = rom_u16(oido_symbol(writer->grammar, symbol) + OIDO_SYMBOL_MARK_AT);
        for (bool last = index == OIDO_NONE; !last; index++) {
            const uint8_t *mark = oido_mark(writer->grammar, index);
            uint8_t kind = rom_u8(mark + OIDO_MARK_KIND_AT), first = word;
            last = rom_u8(mark + OIDO_MARK_LAST_AT);
            if (kind == OIDO_MARK_OPEN && depth < MAX_OPEN_SLOTS) opened[depth++] = word;
            if (kind == OIDO_MARK_CLOSE && depth > 0) first = opened[--depth];
            if (rom_u16(mark + OIDO_MARK_SLOT_AT) != slot) continue;
            if (kind == OIDO_MARK_ASSIGN || first < word) writer->length = 0;
            put_words(writer, sentence, first, word);
            if (kind >= OIDO_MARK_ASSIGN) put_text(writer, mark);
        }
    }
}

size_t oido_slot(const oido_t *rec, const oido_sentence_t *sentence, uint16_t slot, size_t offset, char *text,
                 size_t capacity)
{
    writer_t writer = {grammar_of(rec), text, offset, capacity, 0};
    if (slot < oido_slot_count(rec)) put_slot(&writer, sentence, slot);
    return closed(&writer);
}
