#include "oido_search.h"

#include "../kernels/oido_kernels.h"

enum { NODES_AT = 0, ARCS_AT = 2, STATES_AT = 4, BACKGROUND_PDFS_AT = 6, MAX_FRAMES_AT = 8 };
enum { FIRST_ARC_AT = 12 };
enum { FROM_AT = 0, TO_AT = 2, WEIGHT_AT = 4, LENGTH_AT = 6, ARC_BYTES = 8 };
enum { WEIGHT_LIMIT = 4000 };
enum { SHARED_FRAMES = 3 }; /* that neighbouring commands may have in common */

OIDO_INLINE uint16_t field(const oido_search_t *search, uint8_t at)
{
    return rom_u16(search->section + at);
}

OIDO_SHARED const uint8_t *first_state(const oido_search_t *search)
{
    return search->section + FIRST_ARC_AT + (size_t)field(search, ARCS_AT) * ARC_BYTES;
}

OIDO_INLINE size_t live_tokens(const oido_search_t *search)
{
    return (size_t)field(search, STATES_AT) + field(search, NODES_AT);
}

/* Whether the arcs are in range, and their chains use every state. */
OIDO_OUTLINE bool check_arcs(const oido_search_t *search)
{
    uint16_t nodes = field(search, NODES_AT), states_left = field(search, STATES_AT);
    const uint8_t *end = first_state(search);
    for (const uint8_t *arc = search->section + FIRST_ARC_AT; arc < end; arc += ARC_BYTES) {
        uint16_t to = rom_u16(arc + TO_AT), length = rom_u16(arc + LENGTH_AT);
        int16_t weight = rom_i16(arc + WEIGHT_AT);
        if (rom_u16(arc + FROM_AT) >= nodes || to == 0) return false;
        if (to >= nodes && to - nodes >= search->label_count) return false;
        if (length == 0 || length > states_left || weight < -WEIGHT_LIMIT || weight > WEIGHT_LIMIT) return false;
        states_left = (uint16_t)(states_left - length);
    }
    return states_left == 0;
}

static bool is_whole(const oido_search_t *search, uint16_t pdf_count)
{
    uint16_t backgrounds = field(search, BACKGROUND_PDFS_AT);
    if (field(search, NODES_AT) == 0 || backgrounds == 0 || backgrounds > pdf_count) return false;
    if (field(search, MAX_FRAMES_AT) > OIDO_MOST_FRAMES) return false;
    size_t bytes = oido_section_bytes(search->section);
    uint32_t arc_bytes = (uint32_t)field(search, ARCS_AT) * ARC_BYTES;
    uint32_t state_bytes = (uint32_t)field(search, STATES_AT) * OIDO_STATE_BYTES;
    if (bytes - FIRST_ARC_AT != arc_bytes + state_bytes || !check_arcs(search)) return false;
    const uint8_t *end = search->section + bytes;
    for (const uint8_t *state = first_state(search); state < end; state += OIDO_STATE_BYTES) {
        if (rom_u16(state + OIDO_STATE_PDF_AT) % OIDO_MAX_PDFS >= pdf_count) return false;
    }
    return true;
}

bool oido_search_open(oido_search_t *search, const uint8_t *model, uint16_t pdf_count,
                      oido_arena_t *arena)
{
    search->section = oido_container_find(model, OIDO_TAG('G', 'R', 'P', 'H'), FIRST_ARC_AT);
    if (OIDO_MALFORMED(!search->section || !is_whole(search, pdf_count))) return false;
    uint16_t nodes = field(search, NODES_AT), states = field(search, STATES_AT);
    search->tokens = oido_arena_take(arena, states, sizeof(oido_token_t));
    oido_arena_take(arena, nodes, 2 * sizeof(oido_token_t)); /* which follow the states' */
    search->choices = oido_arena_take(arena, search->label_count, sizeof(oido_choice_t));
    return true;
}

void oido_search_reset(oido_search_t *search)
{
    oido_token_t *token = search->tokens;
    for (size_t left = live_tokens(search); left > 0; left--) *token++ = OIDO_DEAD;
    oido_search_drop_choices(search);
}

uint16_t oido_search_frames_since(const oido_search_t *search, const oido_choice_t *choice)
{
    uint32_t frames = search->frame - choice->end_frame;
    return frames < INT16_MAX ? (uint16_t)frames : INT16_MAX;
}

/* A path older than this overlaps the leader. */
static uint16_t overlap_age(const oido_search_t *search)
{
    return (uint16_t)(oido_search_frames_since(search, search->leader) + SHARED_FRAMES);
}

OIDO_OUTLINE void record(oido_search_t *search, oido_choice_t *choice, oido_token_t token, int16_t hold_score)
{
    int16_t score = score_of(token), lead = search->leader->score;
    if (lead > hold_score && age_of(token) <= overlap_age(search)) return;
    if (score > lead || (score == lead && choice < search->leader)) search->leader = choice;
    *choice = (oido_choice_t){search->frame, age_of(token), score};
}

OIDO_INLINE int16_t best_of(const int16_t *scores, size_t count)
{
    int best = *scores;
    for (const int16_t *end = scores + count; ++scores != end;) {
        if (*scores > best) best = *scores;
    }
    return (int16_t)best;
}

/* Paths leave each node as they stood, and those that stay there grow older. */
OIDO_OUTLINE void leave_nodes(oido_token_t *waiting, size_t nodes, uint16_t oldest)
{
    oido_token_t *leaving = waiting + nodes;
    for (*waiting = 0; nodes > 0; nodes--, waiting++) {
        oido_token_t token = *leaving++ = *waiting;
        *waiting = bounded(token + OIDO_AGE_STEP, oldest);
    }
}

void oido_search_step(oido_search_t *search, const int16_t *pdf_scores, int16_t hold_score)
{
    const oido_step_t step = {pdf_scores, best_of(pdf_scores, field(search, BACKGROUND_PDFS_AT)),
                              (uint16_t)(field(search, MAX_FRAMES_AT) * (unsigned)OIDO_AGE_STEP + OIDO_DWELL_MASK)};
    size_t nodes = field(search, NODES_AT);
    oido_token_t *token = search->tokens, *waiting = token + field(search, STATES_AT);
    leave_nodes(waiting, nodes, step.oldest);
    search->frame++;

    const uint8_t *state = first_state(search), *arcs_end = state;
    for (const uint8_t *arc = search->section + FIRST_ARC_AT; arc < arcs_end; arc += ARC_BYTES) {
        oido_token_t entering = plus(waiting[nodes + rom_u16(arc + FROM_AT)], rom_i16(arc + WEIGHT_AT));
        entering = bounded(entering, step.oldest);
        size_t length = rom_u16(arc + LENGTH_AT);
        oido_advance(token, state, length, entering, &step);
        token += length;
        state += length * OIDO_STATE_BYTES;
        size_t to = rom_u16(arc + TO_AT);
        if (to < nodes) {
            waiting[to] = better(waiting[to], token[-1]);
        } else if (score_of(token[-1]) > search->choices[to - nodes].score) {
            record(search, search->choices + (to - nodes), token[-1], hold_score);
        }
    }
}

OIDO_INLINE bool any_rival(const oido_search_t *search, const oido_token_t *token, size_t count, int16_t least_score)
{
    for (uint16_t age = overlap_age(search); count > 0; count--, token++) {
        if (score_of(*token) >= least_score && age_of(*token) > age) return true;
    }
    return false;
}

bool oido_search_has_rival(const oido_search_t *search, int16_t least_score)
{
    const oido_token_t *token = search->tokens;
    uint16_t nodes = field(search, NODES_AT), leader = oido_search_label(search, search->leader);
    for (const uint8_t *arc = search->section + FIRST_ARC_AT; arc < first_state(search); arc += ARC_BYTES) {
        size_t length = rom_u16(arc + LENGTH_AT);
        uint16_t to = rom_u16(arc + TO_AT);
        if ((to < nodes || to - nodes != leader) && any_rival(search, token, length, least_score)) return true;
        token += length;
    }
    return any_rival(search, token, nodes, least_score);
}

void oido_search_drop_earlier(oido_search_t *search)
{
    uint16_t lead_age = (uint16_t)(oido_search_frames_since(search, search->leader) + search->leader->frames);
    oido_choice_t *choice = search->choices;
    for (size_t left = search->label_count; left > 0; left--, choice++) {
        if (oido_search_frames_since(search, choice) >= lead_age) choice->score = OIDO_NO_SCORE;
    }
}

void oido_search_drop_choices(oido_search_t *search)
{
    oido_choice_t *choice = search->choices;
    for (size_t left = search->label_count; left > 0; left--) {
        *choice++ = (oido_choice_t){search->frame, 0, OIDO_NO_SCORE};
    }
    search->leader = search->choices;
}

void oido_search_drop_leader(oido_search_t *search)
{
    uint16_t age = overlap_age(search);
    oido_token_t *token = search->tokens;
    for (size_t left = live_tokens(search); left > 0; left--, token++) {
        if (age_of(*token) > age) *token = OIDO_DEAD;
    }
    oido_search_drop_choices(search);
}

const oido_choice_t *oido_search_next_choice(const oido_search_t *search, const oido_choice_t *at)
{
    const oido_choice_t *next = NULL, *other = search->choices;
    int16_t above = at->score, best = OIDO_NO_SCORE;
    for (size_t left = search->label_count; left > 0; left--, other++) {
        bool follows = other->score < above || (other->score == above && other > at);
        if (follows && other->score > best) best = other->score, next = other;
    }
    return next;
}
