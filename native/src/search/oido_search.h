/* Token-passing Viterbi over a graph whose arcs are left-to-right chains of HMM states.
 *
 * Every score is taken relative to the frame's best background pdf. Silence and other sounds
 * therefore score zero and need no states: a path may leave node 0 at any frame, and pause at
 * any node, for free. Nothing accumulates outside a command, however long the stream runs. */
#ifndef OIDO_SEARCH_H
#define OIDO_SEARCH_H

#include "../oido_container.h"

#define OIDO_NO_SCORE (-16000) /* below the score of every live path */

/* `search->label_count` is set already. */
bool oido_search_open(oido_search_t *search, const uint8_t *model, uint16_t pdf_count,
                      oido_arena_t *arena);

/* Drops every path and choice. `search->frame` is the caller's to set, before the first reset. */
void oido_search_reset(oido_search_t *search);

/* Advances one frame. While the leader scores above `hold_score`, commands that follow it
 * are not recorded, so that they cannot displace it. */
void oido_search_step(oido_search_t *search, const int16_t *pdf_scores, int16_t hold_score);

/* Whether a path that overlaps the leader, and may end in another label, has `least_score`. */
bool oido_search_has_rival(const oido_search_t *search, int16_t least_score);

/* Drops the choices that ended before the leader began, or all of them. */
void oido_search_drop_earlier(oido_search_t *search);
void oido_search_drop_choices(oido_search_t *search);

/* Drops the choices, and the paths that overlap the leader: its audio gives no second command. */
void oido_search_drop_leader(oido_search_t *search);

/* The next choice by falling score, and by rising label among equals. NULL after the last. */
const oido_choice_t *oido_search_next_choice(const oido_search_t *search, const oido_choice_t *at);

/* Frames since a choice ended, or INT16_MAX if that is less. No path lives nearly so long. */
uint16_t oido_search_frames_since(const oido_search_t *search, const oido_choice_t *choice);

OIDO_INLINE uint16_t oido_search_label(const oido_search_t *search, const oido_choice_t *choice)
{
    return (uint16_t)(choice - search->choices);
}

#endif
