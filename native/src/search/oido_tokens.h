/* The paths of one step of the beam search, in fixed memory. Where paths meet, the best few with
 * different words go on. When there is no room, the beam narrows until there is. */
#ifndef OIDO_TOKENS_H
#define OIDO_TOKENS_H

#include "oido_history.h"

struct oido_path {
    uint32_t place; /* its arc, above 8 bits for its state within that */
    int32_t score;
    uint16_t record; /* of its last word */
    uint16_t began;  /* when the word or the pause that it is in did */
};

void oido_tokens_open(oido_tokens_t *tokens, const oido_grammar_t *grammar, oido_arena_t *arena);

/* Empties the set, and returns the memory that held its paths. They stay until the next turn. */
const oido_path_t *oido_tokens_turn(oido_tokens_t *tokens);

/* For a path that has reached `tokens->cutoff`. Returns whether it was kept. */
bool oido_tokens_add(oido_tokens_t *tokens, const oido_history_t *history, const oido_path_t *path);

#endif
