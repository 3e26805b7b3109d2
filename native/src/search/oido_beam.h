/* Beam search over a grammar's arcs. Its work follows the live paths, not the size of the graph.
 *
 * Every score is taken relative to a model of any sound at all: the frame's best background pdf or,
 * if that is more, its best pdf less a penalty. So a sentence may start at any frame with a score
 * of zero, keeps its score once it has ended, and scores above zero if it fits better than that.
 *
 * A sentence under way soon leads a new one by more than the beam. So, in a model with a verifier,
 * all paths are lowered together whenever the lead grows too great, and each keeps what it lost as
 * a credit. The lead that is left is the price of giving that sentence up. */
#ifndef OIDO_BEAM_H
#define OIDO_BEAM_H

#include "oido_tokens.h"

/* `beam->grammar` and `beam->verifier` are open already. */
void oido_beam_open(oido_beam_t *beam, uint16_t label_count, oido_arena_t *arena);

/* Drops every path and sentence. */
void oido_beam_reset(oido_beam_t *beam);

/* Takes the scores of the step that starts at `frame`, or NULL to let the paths end there.
 * Returns whether it sounded like speech. In a `stream`, pauses are shorter, and a sentence that
 * follows a pending one cannot displace it. */
bool oido_beam_step(oido_beam_t *beam, const int16_t *pdf_scores, uint32_t frame, bool stream);

/* If no sentence has ended, finishes the best path so far in the fewest words. */
void oido_beam_guess(oido_beam_t *beam, uint32_t frame);

/* The best score of a path that overlaps the best sentence, and of one that follows it. */
int32_t oido_beam_rival(const oido_beam_t *beam);
int32_t oido_beam_follower(const oido_beam_t *beam);

/* Needs a verifier. Leaves the best path no more than about `most` ahead of one that starts now. */
void oido_beam_limit_lead(oido_beam_t *beam, int32_t most, bool stream);

bool oido_beam_has_sentence_under_way(const oido_beam_t *beam, int32_t least_score);

/* Drops the sentences, and the paths that overlap the best of them. */
void oido_beam_drop_sentences(oido_beam_t *beam);

#endif
