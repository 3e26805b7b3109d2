#include "oido_tokens.h"

#include <string.h>

#define LOWEST (-(INT32_C(1) << 29))

void oido_tokens_open(oido_tokens_t *tokens, const oido_grammar_t *grammar, oido_arena_t *arena)
{
    uint16_t capacity = tokens->capacity = oido_grammar_field(grammar, OIDO_GRAM_TOKENS_AT);
    tokens->variants = (uint8_t)oido_grammar_field(grammar, OIDO_GRAM_VARIANTS_AT);
    tokens->beam = oido_grammar_field(grammar, OIDO_GRAM_BEAM_AT);
    tokens->variant_beam = oido_grammar_field(grammar, OIDO_GRAM_VARIANT_BEAM_AT);
    for (tokens->mask = 1; tokens->mask <= capacity + capacity / 2u;) tokens->mask = (uint16_t)(2u * tokens->mask + 1);
    uint16_t path_bytes = tokens->has_tallies ? sizeof(oido_path_t) : sizeof(oido_kept_path_t);
    tokens->paths = oido_arena_take(arena, capacity, path_bytes);
    tokens->spare = oido_arena_take(arena, capacity, path_bytes);
    tokens->table = oido_arena_take(arena, (uint16_t)(tokens->mask + 1u), sizeof(uint16_t));
}

static void clear_table(oido_tokens_t *tokens)
{
    memset(tokens->table, 0xFF, (tokens->mask + (size_t)1) * sizeof(uint16_t));
}

oido_kept_path_t *oido_tokens_turn(oido_tokens_t *tokens)
{
    oido_kept_path_t *before = tokens->paths;
    tokens->paths = tokens->spare;
    tokens->spare = before;
    tokens->count = 0;
    tokens->best = tokens->cutoff = LOWEST;
    clear_table(tokens);
    return before;
}

OIDO_INLINE size_t home(const oido_tokens_t *tokens, uint32_t place)
{
    return (size_t)(place * UINT32_C(0x9E3779B1) >> 17) & tokens->mask;
}

static void append(oido_tokens_t *tokens, const oido_path_t *path)
{
    size_t at = home(tokens, path->place);
    while (tokens->table[at] != OIDO_NONE) at = (at + 1) & tokens->mask;
    tokens->table[at] = tokens->count;
    oido_keep_path(tokens, tokens->count++, path);
}

/* Raises the cutoff until an eighth of the paths go, or only the best are left. */
static void narrow(oido_tokens_t *tokens)
{
    size_t count = tokens->count, kept;
    do {
        int32_t above = tokens->best - tokens->cutoff;
        tokens->cutoff += above / 16 + (above > 0);
        kept = 0;
        for (size_t i = 0; i < count; i++) kept += tokens->paths[i].score >= tokens->cutoff;
    } while (kept + count / 8 >= count && tokens->cutoff < tokens->best);
    clear_table(tokens);
    tokens->count = 0;
    for (size_t i = 0; i < count; i++) {
        oido_path_t path = oido_path_at(tokens, tokens->paths, i);
        if (path.score >= tokens->cutoff) append(tokens, &path);
    }
}

bool oido_tokens_add(oido_tokens_t *tokens, const oido_history_t *history, const oido_path_t *path)
{
    if (path->score > tokens->best) {
        tokens->best = path->score;
        if (tokens->cutoff < path->score - tokens->beam) tokens->cutoff = path->score - tokens->beam;
    }
    oido_kept_path_t *worst = NULL;
    size_t rivals = 0;
    uint16_t hash = oido_history_hash(history, path->record);
    for (size_t at = home(tokens, path->place); tokens->table[at] != OIDO_NONE; at = (at + 1) & tokens->mask) {
        oido_kept_path_t *other = tokens->paths + tokens->table[at];
        if (other->place != path->place) continue;
        if (other->score - tokens->variant_beam > path->score) return false;
        if (oido_history_hash(history, other->record) == hash) {
            worst = other;
            rivals = tokens->variants;
            break;
        }
        if (!worst || other->score < worst->score) worst = other;
        rivals++;
    }
    if (worst && (rivals >= tokens->variants || worst->score < path->score - tokens->variant_beam)) {
        if (path->score <= worst->score) return false;
        oido_keep_path(tokens, (size_t)(worst - tokens->paths), path);
        return true;
    }
    if (tokens->count == tokens->capacity) narrow(tokens);
    if (tokens->count == tokens->capacity || path->score < tokens->cutoff) return false;
    append(tokens, path);
    return true;
}
