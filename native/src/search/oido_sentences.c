/* The decoder for grammars: it steps the beam search, ends sentences, and weighs them. */
#include <string.h>

#include "../front/oido_front.h"
#include "../oido_tuning.h"
#include "../score/oido_scorer.h"
#include "oido_beam.h"
#include "oido_decoder.h"
#include "oido_verifier.h"

#if OIDO_FULL

enum { LIMIT = 16000 }; /* of the evidence, and of each of its terms */
enum { PAUSE_FRAMES = 8, JUST_ENDED_FRAMES = 4 };

static uint8_t stacked_frames(const oido_t *rec)
{
    return (uint8_t)oido_grammar_field(&rec->beam.grammar, OIDO_GRAM_STACKED_FRAMES_AT);
}

static oido_err_t open_decoder(oido_t *rec, oido_arena_t *arena)
{
    oido_beam_t *beam = &rec->beam;
    bool has_names = oido_container_find(rec->model, OIDO_TAG('N', 'A', 'M', 'E'), 0) != NULL;
    if (has_names && rec->decoder == &oido_decoder_grammar) return OIDO_ERR_DECODER;
    uint16_t labels = oido_command_count(rec);
    if (!oido_grammar_open(&beam->grammar, rec->model, labels)) return OIDO_ERR_MALFORMED;
    rec->scoring.frame_size = (uint8_t)(rec->front.frame_size * stacked_frames(rec));
    oido_err_t error = rec->scorer->open(&rec->scoring, rec->model, arena);
    if (error) return error;
    if (oido_grammar_field(&beam->grammar, OIDO_GRAM_PDFS_AT) > rec->scoring.pdf_count) return OIDO_ERR_MALFORMED;
    beam->stack = oido_arena_take(arena, rec->scoring.frame_size, sizeof(int8_t));
    if (!oido_verifier_open(beam, rec->model, arena)) return OIDO_ERR_MALFORMED;
    oido_beam_open(beam, labels, arena);
    return OIDO_OK;
}

void oido_sentences_reset(oido_t *rec)
{
    oido_beam_reset(&rec->beam);
    if (rec->beam.verifier) oido_verifier_forget(&rec->beam, 0);
    rec->beam.stacked = 0;
    rec->beam.speech_frames = rec->beam.quiet_frames = 0;
}

static void count_speech(oido_t *rec, bool is_speech)
{
    oido_beam_t *beam = &rec->beam;
    uint16_t *frames = is_speech ? &beam->speech_frames : &beam->quiet_frames;
    if (is_speech) beam->quiet_frames = 0;
    if (*frames < INT16_MAX) *frames = (uint16_t)(*frames + stacked_frames(rec));
    /* In a stream, only the speech that runs into a sentence counts against it. */
    bool apart = beam->quiet_frames >= 2 * oido_tuned_frames(rec, OIDO_HANGOVER_FRAMES_AT);
    if (rec->mode == OIDO_LISTEN && apart && beam->history.ending_count == 0) beam->speech_frames = 0;
}

/* A new sentence is likeliest in a pause, or where one may just have ended. */
static void let_sentences_start(oido_t *rec)
{
    oido_beam_t *beam = &rec->beam;
    bool is_boundary = beam->quiet_frames >= PAUSE_FRAMES ||
                       (beam->history.ending_count > 0 &&
                        rec->search.frame - beam->history.endings->frame <= JUST_ENDED_FRAMES);
    uint16_t most = rom_u16(beam->verifier + (is_boundary ? OIDO_LEAD_IN_PAUSE_AT : OIDO_MOST_LEAD_AT));
    oido_beam_limit_lead(beam, most, rec->mode == OIDO_LISTEN);
}

/* The best sentence waits while a longer one is close behind it, and behind whatever follows it. */
static bool has_ended(const oido_t *rec)
{
    const oido_beam_t *beam = &rec->beam;
    const oido_ending_t *best = beam->history.endings;
    if (rec->mode != OIDO_LISTEN || beam->history.ending_count == 0) return false;
    if (rec->search.frame - best->frame < oido_tuned_frames(rec, OIDO_HANGOVER_FRAMES_AT)) return false;
    int32_t follower = oido_beam_follower(beam), lead = follower > best->score ? follower : best->score;
    return oido_beam_rival(beam) < lead - oido_tuned_score(rec, OIDO_RIVAL_BEAM_AT);
}

bool oido_sentence_step(oido_t *rec, const int16_t *pdf_scores)
{
    oido_beam_t *beam = &rec->beam;
    bool is_speech = oido_beam_step(beam, pdf_scores, rec->search.frame, rec->mode == OIDO_LISTEN);
    count_speech(rec, is_speech);
    rec->search.frame += stacked_frames(rec);
    if (beam->verifier) {
        oido_verifier_note_speech(beam, is_speech);
        let_sentences_start(rec);
    }
    return has_ended(rec);
}

bool oido_sentence_end(oido_t *rec)
{
    oido_beam_step(&rec->beam, NULL, rec->search.frame, rec->mode == OIDO_LISTEN);
    oido_beam_guess(&rec->beam, rec->search.frame);
    return rec->beam.history.ending_count > 0;
}

static bool take_step(oido_t *rec)
{
    oido_beam_t *beam = &rec->beam;
    if (beam->verifier) oido_verifier_note_level(beam, rec->front.last_energy_q4, rec->lag_frames == 0);
    return oido_score_frame(rec, beam->stack) && oido_sentence_step(rec, rec->scoring.scores);
}

bool oido_sentences_take_frame(oido_t *rec)
{
    oido_beam_t *beam = &rec->beam;
    memcpy(beam->stack + beam->stacked * rec->front.frame_size, rec->front.frame, rec->front.frame_size);
    if (++beam->stacked < stacked_frames(rec)) return false;
    beam->stacked = 0;
    return take_step(rec);
}

bool oido_sentences_finish(oido_t *rec)
{
    if (rec->lag_frames == 0) return false;
    for (size_t at = 0; at < rec->scoring.frame_size; at += rec->front.frame_size) {
        memcpy(rec->beam.stack + at, rec->front.frame, rec->front.frame_size);
    }
    for (uint8_t left = rec->idle ? 0 : rec->scoring.delay_frames; left > 0; left--) take_step(rec);
    return oido_sentence_end(rec);
}

/* A step that is half stacked counts too: idling would lose its frames from the clock. */
bool oido_sentences_is_busy(const oido_t *rec)
{
    const oido_beam_t *beam = &rec->beam;
    return beam->stacked > 0 || beam->history.ending_count > 0 ||
           oido_beam_has_sentence_under_way(beam, oido_tuned_score(rec, OIDO_RIVAL_BEAM_AT));
}

void oido_sentences_drop_result(oido_t *rec)
{
    oido_beam_t *beam = &rec->beam;
    if (beam->verifier && beam->accounted_for) {
        uint32_t frames_ago = rec->search.frame - beam->history.endings->frame;
        oido_verifier_forget(beam, frames_ago / stacked_frames(rec));
    }
    oido_beam_drop_sentences(beam);
    beam->speech_frames = 0;
    beam->accounted_for = false;
}

/* A term of the evidence: `value` times a weight with so many fractional bits. */
static int32_t weighed(const oido_t *rec, int32_t value, uint8_t weight_at, uint8_t bits)
{
    int32_t product = clamp32(value, -INT16_MAX, INT16_MAX) * rom_i16(rec->beam.grammar.section + weight_at);
    return round_off(product, bits);
}

/* Where none is fitted: the log odds that a sentence is what was said, as a weighted sum. */
static int32_t weighted_sum(const oido_t *rec, const oido_ending_t *ending)
{
    const oido_beam_t *beam = &rec->beam;
    const oido_record_t *records = beam->history.records;
    int32_t spoken_frames = 0, worst = 0;
    for (uint16_t at = ending->record; at != OIDO_NONE; at = records[at].previous) {
        uint16_t before = records[at].previous;
        int32_t score = records[at].score - (before == OIDO_NONE ? 0 : records[before].score);
        spoken_frames += oido_frames_between(records[at].start, records[at].end);
        if (score < worst) worst = score;
    }
    int32_t most_stray = oido_grammar_field(&beam->grammar, OIDO_GRAM_MOST_STRAY_FRAMES_AT);
    return rom_i16(beam->grammar.section + OIDO_GRAM_BIAS_AT) + weighed(rec, oido_own_score(ending->score, &ending->tally), OIDO_GRAM_TOTAL_Q8_AT, 8) +
           weighed(rec, worst, OIDO_GRAM_WORST_Q8_AT, 8) + weighed(rec, spoken_frames, OIDO_GRAM_SPOKEN_Q4_AT, 4) +
           weighed(rec, clamp32(beam->speech_frames - spoken_frames, 0, most_stray), OIDO_GRAM_STRAY_Q4_AT, 4);
}

static uint16_t label_of(const oido_beam_t *beam, const oido_ending_t *ending)
{
    const oido_record_t *records = beam->history.records;
    uint16_t label = rom_u16(oido_symbol(&beam->grammar, ending->symbol) + OIDO_SYMBOL_LABEL_AT);
    for (uint16_t at = ending->record; label == OIDO_NONE && at != OIDO_NONE; at = records[at].previous) {
        label = rom_u16(oido_symbol(&beam->grammar, records[at].symbol) + OIDO_SYMBOL_LABEL_AT);
    }
    return label == OIDO_NONE ? 0 : label;
}

static oido_verdict_t verdict_on(const oido_t *rec, const oido_ending_t *ending)
{
    if (rec->beam.guessed) return (oido_verdict_t){-LIMIT, -LIMIT};
    oido_verdict_t found;
    if (oido_verifier_is_fitted(&rec->beam)) {
        found = oido_verify(rec, ending);
    } else {
        found.alone = found.as_opening = weighted_sum(rec, ending);
    }
    return (oido_verdict_t){clamp32(found.alone, -LIMIT, LIMIT), clamp32(found.as_opening, -LIMIT, LIMIT)};
}

/* The best is accepted on its evidence alone. Its confidence also falls as a rival comes near. */
static bool hypothesis_of(const oido_t *rec, uint16_t rank, oido_hypothesis_t *hypothesis)
{
    const oido_history_t *history = &rec->beam.history;
    if (rank >= history->ending_count) return false;
    const oido_ending_t *best = history->endings, *ending = best + rank;
    oido_verdict_t verdict = verdict_on(rec, ending);
    int32_t score = rank == 0 ? verdict.alone : verdict_on(rec, best).alone, margin = score;
    if (history->ending_count > 1) {
        int32_t gap = oido_scaled(rec, saturate16(best->score - best[rank ? rank : 1].score));
        margin = rank == 0 ? (gap < score ? gap : score) : (score < 0 ? score : 0) - gap;
        if (rank > 0) score -= gap;
    }
    uint16_t start = oido_history_start(history, ending->record);
    hypothesis->end_frame = ending->frame;
    hypothesis->frames = oido_frames_between(start, ending->frame);
    hypothesis->age_frames = oido_frames_between(start, rec->search.frame); /* it is long awaited */
    hypothesis->label = label_of(&rec->beam, ending);
    hypothesis->score = saturate16(score);
    hypothesis->evidence = (int16_t)verdict.alone;
    hypothesis->as_opening = (int16_t)verdict.as_opening;
    hypothesis->margin = saturate16(margin);
    return true;
}

static uint16_t milliseconds(const oido_t *rec, uint16_t frames)
{
    uint32_t ms = (uint32_t)frames * oido_front_hop_ms(&rec->front);
    return ms < UINT16_MAX ? (uint16_t)ms : UINT16_MAX;
}

static bool sentence_of(const oido_t *rec, uint16_t rank, oido_sentence_t *sentence)
{
    const oido_history_t *history = &rec->beam.history;
    if (rank >= history->ending_count) return false;
    const oido_ending_t *ending = history->endings + rank;
    uint16_t start = oido_history_start(history, ending->record);
    sentence->count = history->records[ending->record].words;
    sentence->name = 0;
    sentence->end_symbol = ending->symbol;
    sentence->has_intent = oido_grammar_field(&rec->beam.grammar, OIDO_GRAM_HAS_INTENTS_AT) != 0;
    for (uint16_t at = ending->record; at != OIDO_NONE; at = history->records[at].previous) {
        const oido_record_t *word = history->records + at;
        sentence->words[word->words - 1] = (oido_word_t){
            milliseconds(rec, oido_frames_between(start, word->start)),
            milliseconds(rec, oido_frames_between(start, word->end)), word->symbol};
    }
    return true;
}

const oido_decoder_t oido_decoder_grammar = {
    open_decoder, oido_sentences_reset, oido_sentences_take_frame, oido_sentences_finish,
    oido_sentences_is_busy, oido_skip_step, oido_sentences_drop_result, hypothesis_of, sentence_of};

#endif
