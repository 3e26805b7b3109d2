#include "oido_history.h"

void oido_history_open(oido_history_t *history, const oido_grammar_t *grammar, oido_arena_t *arena)
{
    history->capacity = oido_grammar_field(grammar, OIDO_GRAM_RECORDS_AT);
    history->lone_symbol = OIDO_NONE;
    history->records = oido_arena_take(arena, history->capacity, sizeof(oido_record_t));
    history->endings = oido_arena_take(arena, OIDO_MAX_SENTENCES, sizeof(oido_ending_t));
}

void oido_history_reset(oido_history_t *history)
{
    for (size_t i = 0; i < history->capacity; i++) history->records[i].used = false;
    history->ending_count = 0;
    oido_history_collect(history);
}

uint16_t oido_history_add(oido_history_t *history, const oido_grammar_t *grammar, oido_record_t word)
{
    uint16_t record = history->first_free;
    word.words = (uint8_t)(word.previous == OIDO_NONE ? 1 : history->records[word.previous].words + 1);
    if (record == OIDO_NONE || word.words > OIDO_MAX_WORDS) return OIDO_NONE;
    /* By the word's text, so that two readings of the same words count as one sentence. */
    uint32_t text = rom_u32(oido_symbol(grammar, word.symbol)) + 1;
    uint32_t mixed = text * UINT32_C(0xC2B2AE35) + oido_history_hash(history, word.previous);
    mixed = (mixed ^ mixed >> 13) * UINT32_C(0x9E3779B1);
    word.hash = (uint16_t)((mixed ^ mixed >> 15) * UINT32_C(0x85EBCA6B) >> 16);
    word.used = false;
    history->first_free = history->records[record].previous;
    history->free_count--;
    history->records[record] = word;
    return record;
}

void oido_history_undo(oido_history_t *history, uint16_t record)
{
    history->records[record].previous = history->first_free;
    history->first_free = record;
    history->free_count++;
}

void oido_history_keep(oido_history_t *history, uint16_t record)
{
    for (; record != OIDO_NONE && !history->records[record].used; record = history->records[record].previous) {
        history->records[record].used = true;
    }
}

void oido_history_collect(oido_history_t *history)
{
    for (size_t i = 0; i < history->ending_count; i++) oido_history_keep(history, history->endings[i].record);
    history->first_free = OIDO_NONE;
    history->free_count = 0;
    for (uint16_t record = 0; record < history->capacity; record++) {
        if (!history->records[record].used) oido_history_undo(history, record);
        history->records[record].used = false;
    }
}

static bool are_alike(const oido_history_t *history, const oido_ending_t *a, const oido_ending_t *b)
{
    if (a->symbol == history->lone_symbol || b->symbol == history->lone_symbol) return a->symbol == b->symbol;
    return oido_history_hash(history, a->record) == oido_history_hash(history, b->record);
}

void oido_history_offer(oido_history_t *history, oido_ending_t ending)
{
    oido_ending_t *endings = history->endings;
    size_t at = 0;
    while (at < history->ending_count && !are_alike(history, endings + at, &ending)) at++;
    if (at == OIDO_MAX_SENTENCES) at--;
    if (at == history->ending_count) {
        history->ending_count++;
    } else if (ending.score <= endings[at].score) {
        return;
    }
    for (; at > 0 && endings[at - 1].score < ending.score; at--) endings[at] = endings[at - 1];
    endings[at] = ending;
}

uint16_t oido_history_start(const oido_history_t *history, uint16_t record)
{
    while (history->records[record].previous != OIDO_NONE) record = history->records[record].previous;
    return history->records[record].start;
}
