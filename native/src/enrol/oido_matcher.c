/* Hears enrolled words: cuts each word out, compares it with them all, and weighs the best against
 * the model's own result. While a word is being enrolled, what is cut is a take instead. */
#include "oido_matcher.h"

#include <string.h>

#include "../decide/oido_decision.h"
#include "../front/oido_front.h"
#include "../oido_tuning.h"
#include "oido_words.h"

#if OIDO_FULL

enum { GAP_MS = 200, PAUSE_MS = 240, SHORTEST_MS = 120 };
/* How far a sound must rise: 10 dB to be heard in a stream, 15 to be a take, and 4 in an utterance. */
enum { WORD_HEIGHT_Q4 = 53, TAKE_HEIGHT_Q4 = 80, SOUND_HEIGHT_Q4 = 21 };
enum { WORDS_PER_FRAME = 3 }; /* a Cortex-M0 at 16 MHz has time for these, beside a small model */
enum { USUAL_RUNNER_UP = -2 * OIDO_SCORE_ONE, MOST_DOUBT = 2 * OIDO_SCORE_ONE };
enum { MOST_TAKES = 200, STRAY_SCORE = -2 * OIDO_SCORE_ONE, OVERLONG_PENALTY = 20 * OIDO_SCORE_ONE };

static uint8_t frames_in(const oido_t *rec, uint32_t ms)
{
    uint32_t frames = ms / oido_front_hop_ms(&rec->front);
    return (uint8_t)(frames < OIDO_CUTTER_FRAMES / 4 ? frames : OIDO_CUTTER_FRAMES / 4);
}

static oido_err_t open_matcher(oido_t *rec, oido_arena_t *arena)
{
    oido_words_t *words = &rec->words;
    words->work = oido_arena_take(arena, 1, sizeof(oido_matching_t));
    rec->front.plain = oido_arena_take(arena, rec->front.frame_size, sizeof(int8_t));
    if (words->work) memset(words->work, 0, sizeof(oido_matching_t));
    if (oido_words_open(rec, rec->model, &words->built_in)) return OIDO_ERR_MALFORMED;
    words->count = oido_words_count(words->built_in);
    return oido_command_count(rec) < OIDO_NO_LABEL - 2u * OIDO_MOST_WORDS ? OIDO_OK : OIDO_ERR_MALFORMED;
}

static void reset(oido_t *rec)
{
    oido_matching_t *work = rec->words.work;
    oido_cutter_reset(&work->cutter);
    work->frame = 0;
    work->has_heard = work->speaking = work->matching = rec->words.answers = false;
}

static void match_next(oido_t *rec)
{
    oido_matching_t *work = rec->words.work;
    const uint8_t *word = oido_word_at(rec, work->matched);
    int16_t score = oido_word_score((const int8_t *)word, rom_u16(word + OIDO_WORD_SPREAD_AT), work->heard);
    if (work->overlong) score = (int16_t)(score - OVERLONG_PENALTY);
    size_t at = work->choice_count < OIDO_MAX_SENTENCES ? work->choice_count++ : OIDO_MAX_SENTENCES;
    for (; at > 0 && work->choices[at - 1].score < score; at--) {
        if (at < OIDO_MAX_SENTENCES) work->choices[at] = work->choices[at - 1];
    }
    if (at < OIDO_MAX_SENTENCES) work->choices[at].index = work->matched, work->choices[at].score = score;
    work->matching = ++work->matched < rec->words.count;
}

static bool hypothesis_of(const oido_t *rec, uint16_t rank, oido_hypothesis_t *word)
{
    const oido_matching_t *work = rec->words.work;
    if (rank >= work->choice_count) return false;
    /* A sound that is near the runner-up as well is likelier to be neither. */
    int nearness = work->choice_count > 1 ? work->choices[1].score - USUAL_RUNNER_UP : 0;
    int16_t doubt = clamp16((int16_t)(nearness / 2), -MOST_DOUBT, MOST_DOUBT);
    int16_t rival = work->choice_count > 1 ? (int16_t)(work->choices[rank == 0].score - doubt) : 0;
    word->score = (int16_t)(work->choices[rank].score - doubt);
    word->margin = (int16_t)(word->score - (rival > 0 ? rival : 0));
    /* Even odds suffice, whatever threshold was fitted for the model's own commands. */
    word->evidence = saturate16((int32_t)word->margin + oido_tuned_score(rec, OIDO_THRESHOLD_AT));
    word->end_frame = work->end_frame;
    word->frames = (uint16_t)(work->end_frame - work->start_frame);
    word->age_frames = (uint16_t)(rec->search.frame - work->start_frame);
    word->label = (uint16_t)(oido_command_count(rec) + work->choices[rank].index);
    return true;
}

/* Whether the best word is the result, and not what the decoder has so far. */
static bool wins(oido_t *rec)
{
    oido_hypothesis_t word, command;
    if (!hypothesis_of(rec, 0, &word)) return false;
    if (oido_decision_command(rec, 0, &command)) {
        bool passes = oido_decision_passes(rec, &word);
        bool command_passes = oido_decision_passes(rec, &command);
        if (rec->mode == OIDO_LISTEN && !passes) return false;
        if (passes == command_passes ? word.score < command.score : command_passes) return false;
    }
    rec->decoder->reset(rec);
    return rec->words.answers = true;
}

static void add_take(oido_t *rec)
{
    oido_matching_t *work = rec->words.work;
    oido_hypothesis_t command;
    if (oido_decision_command(rec, 0, &command) && oido_decision_passes(rec, &command)) {
        work->like_command = command.label;
    }
    rec->decoder->reset(rec);
    if (!work->is_sound || work->overlong || work->takes == MOST_TAKES) return;
    if (rec->mode == OIDO_LISTEN && work->takes > 0 &&
        oido_word_score(work->mean, oido_enroll_spread(work), work->heard) < STRAY_SCORE) {
        if (work->takes > 1) return;
        work->takes = 0; /* of two that disagree, the first is the likelier to be a cough */
    }
    if (work->takes == 0) {
        memcpy(work->mean, work->heard, sizeof work->mean);
        work->spread_sum = 0;
    } else {
        work->spread_sum += oido_dtw_distance(work->mean, work->heard);
        oido_dtw_average(work->mean, work->takes, work->heard);
    }
    work->takes++;
}

/* Of the sounds in an utterance, the loudest is its word. */
static void cut(oido_t *rec, const oido_span_t *span)
{
    oido_matching_t *work = rec->words.work;
    bool in_stream = rec->mode == OIDO_LISTEN;
    if (in_stream || !work->has_heard || span->peak_q4 > work->peak_q4) {
        oido_cutter_pattern(&work->cutter, span, work->heard);
        work->start_frame = work->frame - span->first_age - 1;
        work->end_frame = work->frame - span->last_age;
        work->peak_q4 = span->peak_q4;
        work->overlong = span->overlong;
        work->is_sound = span->height_q4 >= (in_stream ? TAKE_HEIGHT_Q4 : SOUND_HEIGHT_Q4) &&
                         (!in_stream || work->end_frame - work->start_frame >= frames_in(rec, SHORTEST_MS));
        work->has_heard = true;
    }
    oido_cutter_drop(&work->cutter);
}

static void use_cut(oido_t *rec)
{
    oido_matching_t *work = rec->words.work;
    work->matched = work->choice_count = 0;
    work->matching = !work->enrolling && !(work->overlong && rec->mode == OIDO_LISTEN);
    if (work->enrolling) add_take(rec);
}

static bool is_busy(const oido_t *rec) { return rec->words.work->speaking || rec->words.work->matching; }

static bool take_frame(oido_t *rec, bool found)
{
    oido_matching_t *work = rec->words.work;
    work->frame++;
    if (rec->idle || (rec->words.count == 0 && !work->enrolling)) return found;
    oido_cutter_push(&work->cutter, rec->front.last_energy_q4, rec->front.plain + OIDO_ENERGY_FEATURES,
                     rec->front.frame_size - (size_t)OIDO_ENERGY_FEATURES);
    if (work->matching) {
        for (int left = WORDS_PER_FRAME; left > 0 && work->matching; left--) match_next(rec);
        return !work->matching && (wins(rec) || found);
    }
    oido_span_t span = oido_cutter_span(&work->cutter, frames_in(rec, GAP_MS));
    bool rises = span.height_q4 >= WORD_HEIGHT_Q4, has_ended = span.last_age >= frames_in(rec, PAUSE_MS);
    work->speaking = rises && !has_ended && !span.overlong;
    if (rises && has_ended) {
        cut(rec, &span);
        if (rec->mode == OIDO_LISTEN) use_cut(rec);
    }
    return found && !work->enrolling && !is_busy(rec);
}

static bool finish(oido_t *rec, bool found)
{
    oido_matching_t *work = rec->words.work;
    if (!work->matching && work->cutter.held > 0) {
        oido_span_t span = oido_cutter_span(&work->cutter, frames_in(rec, GAP_MS));
        if (rec->mode == OIDO_LISTEN && span.height_q4 < WORD_HEIGHT_Q4) return found && !work->enrolling;
        cut(rec, &span);
        use_cut(rec);
    }
    if (!work->matching) return found && !work->enrolling;
    while (work->matching) match_next(rec);
    return wins(rec) || found;
}

static void drop_result(oido_t *rec) { rec->words.answers = false; }

static const uint8_t *name(const oido_t *rec, uint16_t index)
{
    return oido_word_at(rec, index) + OIDO_WORD_NAME_AT;
}

static oido_err_t open_none(oido_t *rec, oido_arena_t *arena)
{
    return (void)rec, (void)arena, OIDO_OK;
}

static bool count_frame(oido_t *rec) { return rec->search.frame++, false; }
static bool is_never_busy(const oido_t *rec) { return (void)rec, false; }

static bool no_hypothesis(const oido_t *rec, uint16_t rank, oido_hypothesis_t *hypothesis)
{
    return (void)rec, (void)rank, (void)hypothesis, false;
}

static const oido_decoder_t no_search = {
    open_none,      oido_skip_step, count_frame,   count_frame, is_never_busy,
    oido_skip_step, oido_skip_step, no_hypothesis, NULL};
const oido_matcher_t oido_matcher_dtw = {
    open_matcher, reset, take_frame, finish, is_busy, drop_result, hypothesis_of, name, &no_search};

#endif
