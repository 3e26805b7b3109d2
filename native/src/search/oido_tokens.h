/* The paths of one step of the beam search, in fixed memory. Where paths meet, the best few with
 * different words go on. When there is no room, the beam narrows until there is. */
#ifndef OIDO_TOKENS_H
#define OIDO_TOKENS_H

#include "oido_history.h"

struct oido_kept_path {
    uint32_t place; /* its arc, above 8 bits for its state within that */
    int32_t score;
    uint16_t record; /* of its last word */
    uint16_t began;  /* when the word or the pause that it is in did */
};

/* The same with its tally, for which only a model with a verifier has memory. */
typedef struct {
    uint32_t place;
    int32_t score;
    uint16_t record, began;
    oido_tally_t tally;
} oido_path_t;

OIDO_INLINE oido_tally_t *oido_tallies(const oido_tokens_t *tokens, oido_kept_path_t *paths)
{
    return (oido_tally_t *)(void *)(paths + tokens->capacity);
}

OIDO_INLINE oido_path_t oido_path_at(const oido_tokens_t *tokens, oido_kept_path_t *paths, size_t at)
{
    oido_path_t path = {paths[at].place, paths[at].score, paths[at].record, paths[at].began, {0}};
    if (tokens->has_tallies) path.tally = oido_tallies(tokens, paths)[at];
    return path;
}

OIDO_INLINE void oido_keep_path(oido_tokens_t *tokens, size_t at, const oido_path_t *path)
{
    tokens->paths[at] = (oido_kept_path_t){path->place, path->score, path->record, path->began};
    if (tokens->has_tallies) oido_tallies(tokens, tokens->paths)[at] = path->tally;
}

/* `tokens->has_tallies` is set already. */
void oido_tokens_open(oido_tokens_t *tokens, const oido_grammar_t *grammar, oido_arena_t *arena);

/* Empties the set, and returns the memory that held its paths. They stay until the next turn. */
oido_kept_path_t *oido_tokens_turn(oido_tokens_t *tokens);

/* For a path that has reached `tokens->cutoff`. Returns whether it was kept. */
bool oido_tokens_add(oido_tokens_t *tokens, const oido_history_t *history, const oido_path_t *path);

#endif
