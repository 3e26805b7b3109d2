/* The core's scorer and its beam search, run apart: audio that is scored once is searched often. */
#include <string.h>

#include "score/oido_scorer.h"
#include "search/oido_decoder.h"
#include "search/oido_verifier.h"
#include "training.h"

size_t train_step_scores(oido_t *rec, const int8_t *frames, size_t count, int16_t *scores)
{
    oido_scoring_t *scoring = &rec->scoring;
    size_t size = rec->front.frame_size, steps = count * size / scoring->frame_size;
    oido_start(rec, OIDO_UTTERANCE);
    for (size_t step = 0; steps > 0 && step < steps + scoring->delay_frames; step++) {
        /* As in the decoder, the last frame stands in for the future that the scorer waits for. */
        for (size_t at = 0; at < scoring->frame_size; at += size) {
            size_t from = step < steps ? step * scoring->frame_size + at : (count - 1) * size;
            memcpy(rec->beam.stack + at, frames + from, size);
        }
        if (!oido_score_frame(rec, rec->beam.stack)) continue;
        memcpy(scores, scoring->scores, scoring->pdf_count * sizeof(int16_t));
        scores += scoring->pdf_count;
    }
    return scoring->pdf_count;
}

static bool take_step(oido_t *rec, const int16_t *scores, const int16_t *levels_q4, size_t step)
{
    if (rec->beam.verifier) oido_verifier_note_level(&rec->beam, levels_q4[step], step == 0);
    return oido_sentence_step(rec, scores + step * rec->scoring.pdf_count);
}

void train_search(oido_t *rec, const int16_t *scores, const int16_t *levels_q4, size_t steps)
{
    oido_start(rec, OIDO_UTTERANCE);
    for (size_t step = 0; step < steps; step++) take_step(rec, scores, levels_q4, step);
    rec->ready = oido_sentence_end(rec);
    rec->finished = true;
}

static void describe(const oido_t *rec, train_candidate_t *candidate)
{
    oido_hypothesis_t best;
    rec->decoder->hypothesis(rec, 0, &best);
    candidate->label = best.label;
    candidate->evidence = best.evidence;
    oido_verifier_features(rec, rec->beam.history.endings, candidate->features);
}

size_t train_candidates(oido_t *rec, oido_mode_t mode, const int16_t *scores, const int16_t *levels_q4,
                        size_t steps, train_candidate_t *candidates)
{
    size_t count = 0;
    oido_start(rec, mode);
    for (size_t step = 0; step < steps; step++) {
        if (!take_step(rec, scores, levels_q4, step)) continue;
        describe(rec, candidates + count++);
        rec->decoder->drop_result(rec);
    }
    if (oido_sentence_end(rec) && !rec->beam.guessed) describe(rec, candidates + count++);
    return count;
}
