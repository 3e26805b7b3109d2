/* The words that paths have passed, as a tree of records in fixed memory, and the best sentences
 * that have ended. */
#ifndef OIDO_HISTORY_H
#define OIDO_HISTORY_H

#include "oido_grammar.h"
#include "oido_tally.h"

struct oido_record {
    int32_t score;     /* the path's own, at the word's end */
    uint16_t previous; /* or, while it is free, the next free record */
    uint16_t symbol;
    uint16_t start, end; /* the low halves of frame numbers */
    uint16_t hash;       /* of all the path's words */
    uint8_t words;
    bool used;
};

struct oido_ending {
    uint32_t frame; /* at which its last word ended */
    int32_t score;
    oido_tally_t tally;
    uint16_t record;
    uint16_t symbol;
};

/* Paths and records keep only the low half of a frame's number, so the difference wraps. */
OIDO_INLINE uint16_t oido_frames_between(uint32_t from, uint32_t to)
{
    return (uint16_t)(to - from);
}

void oido_history_open(oido_history_t *history, const oido_grammar_t *grammar, oido_arena_t *arena);
void oido_history_reset(oido_history_t *history);

OIDO_INLINE uint16_t oido_history_hash(const oido_history_t *history, uint16_t record)
{
    return record == OIDO_NONE ? 0 : history->records[record].hash;
}

/* Stores `word`, of which the hash and the count are filled in. Returns OIDO_NONE if there is no
 * room for it, in memory or in its sentence. */
uint16_t oido_history_add(oido_history_t *history, const oido_grammar_t *grammar, oido_record_t word);

/* Frees a record that nothing has come to use. */
void oido_history_undo(oido_history_t *history, uint16_t record);

/* A collection frees all records but the endings' and those kept since the last one. */
void oido_history_keep(oido_history_t *history, uint16_t record);
void oido_history_collect(oido_history_t *history);

/* Ranks a sentence among the endings, of which no two have the same words. */
void oido_history_offer(oido_history_t *history, oido_ending_t ending);

/* When the sentence that leads to a record began. */
uint16_t oido_history_start(const oido_history_t *history, uint16_t record);

#endif
