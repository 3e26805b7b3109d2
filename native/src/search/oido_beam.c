#include "oido_beam.h"

#include "oido_decoder.h"
#include "oido_verifier.h"

#if OIDO_FULL

#define HIGHEST (INT32_C(1) << 29)
enum { MAX_DEPTH = 8 };     /* of arcs in a row that take no time: a word, and an n-gram's back-offs */
enum { SHARED_FRAMES = 4 }; /* that neighbouring sentences may have in common */
enum { PATIENCE = 3 };      /* a pause in an utterance may be so many times one in a stream */
enum { OFF_SHARE = 16 };     /* of the beam: the handicap of a label that is off */
enum { ARC_PLACES = 256 };  /* a place is an arc's index times this, plus a state of its unit */

typedef struct {
    oido_beam_t *beam;
    const int16_t *pdf_scores;
    int32_t reference, pause; /* the model of any sound's score, and a pause's against that */
    int32_t word_cutoff;
    uint32_t frame;
    bool stream;
    int32_t best_pdf_gain, half_nats_q12; /* for the tallies */
    int32_t follower;                     /* the best path that starts after the best sentence */
} step_t;

void oido_beam_open(oido_beam_t *beam, uint16_t label_count, oido_arena_t *arena)
{
    beam->tokens.has_tallies = beam->verifier != NULL;
    oido_tokens_open(&beam->tokens, &beam->grammar, arena);
    oido_history_open(&beam->history, &beam->grammar, arena);
    beam->disabled = oido_arena_take(arena, (uint16_t)(label_count / 8 + 1), sizeof(uint8_t));
    beam->best_ever = oido_arena_take(arena, 1, sizeof(oido_kept_path_t));
}

void oido_beam_reset(oido_beam_t *beam)
{
    oido_tokens_turn(&beam->tokens);
    oido_history_reset(&beam->history);
    *beam->best_ever = (oido_kept_path_t){0, INT32_MIN, OIDO_NONE, 0};
    beam->guessed = beam->accounted_for = false;
}

/* A label that is off competes, but loses to one that is on and has the same words. */
static int32_t handicap(const oido_beam_t *beam, uint16_t symbol)
{
    uint16_t label = rom_u16(oido_symbol(&beam->grammar, symbol) + OIDO_SYMBOL_LABEL_AT);
    return label != OIDO_NONE && oido_label_is_off(beam, label) ? beam->tokens.beam / OFF_SHARE : 0;
}

static bool overlaps_best(const oido_beam_t *beam, uint16_t record, uint16_t began)
{
    uint16_t start = record == OIDO_NONE ? began : oido_history_start(&beam->history, record);
    return oido_frames_between(start, beam->history.endings->frame - SHARED_FRAMES) <= INT16_MAX;
}

/* The best score among the paths that overlap the best sentence, or among those that do not. */
static int32_t best_path(const oido_beam_t *beam, bool overlapping)
{
    int32_t best = INT32_MIN;
    const oido_kept_path_t *path = beam->tokens.paths;
    for (size_t left = beam->tokens.count; left > 0; left--, path++) {
        if (path->score > best && overlaps_best(beam, path->record, path->began) == overlapping) {
            best = path->score;
        }
    }
    return best;
}

OIDO_INLINE bool pause(const step_t *step, oido_path_t path, uint32_t place, int32_t weight)
{
    path.place = place;
    path.score += weight + step->pause;
    if (path.score < step->beam->tokens.cutoff || path.score > HIGHEST) return false;
    return oido_tokens_add(&step->beam->tokens, &step->beam->history, &path);
}

/* Spends this step in a unit's state. */
OIDO_INLINE bool emit(const step_t *step, const oido_path_t *from, uint32_t place, size_t state,
                      int32_t weight)
{
    oido_beam_t *beam = step->beam;
    int32_t gain = step->pdf_scores[rom_u16(oido_unit_state(&beam->grammar, state))] - step->reference;
    int32_t score = from->score + weight + gain;
    if (score < beam->tokens.cutoff || score > HIGHEST) return false;
    oido_path_t path = {place, score, from->record, from->began, from->tally};
    int32_t deficit = (step->best_pdf_gain - gain) * step->half_nats_q12 >> 12;
    oido_tally_step(&path.tally, (unsigned)clamp32(deficit, 0, OIDO_MOST_TALLIED));
    return oido_tokens_add(&beam->tokens, &beam->history, &path);
}

/* In a stream, sentences rank as paths do: each is credited with what it explains of the audio
 * that the others cover. In an utterance, each stands alone. */
static bool end_sentence(const step_t *step, const oido_path_t *path, const oido_arc_t *arc)
{
    oido_beam_t *beam = step->beam;
    int32_t score = path->score + arc->weight - handicap(beam, arc->what);
    int32_t own = oido_own_score(score, &path->tally);
    if (path->record == OIDO_NONE) return false;
    if (step->stream && (own <= 0 || score < step->follower)) return false;
    if (step->stream && beam->history.ending_count && !overlaps_best(beam, path->record, 0)) return false;
    uint32_t end = step->frame - oido_frames_between(beam->history.records[path->record].end, step->frame);
    oido_ending_t ending = {end, step->stream ? score : own, path->tally, path->record, arc->what};
    if (!step->stream) ending.tally.credit = 0;
    oido_history_offer(&beam->history, ending);
    return true;
}

static bool end_word(const step_t *step, oido_path_t *path, uint16_t symbol)
{
    oido_beam_t *beam = step->beam;
    path->score -= handicap(beam, symbol);
    oido_record_t word = {.score = oido_own_score(path->score, &path->tally), .previous = path->record,
                          .symbol = symbol, .start = path->began, .end = (uint16_t)step->frame};
    path->record = oido_history_add(&beam->history, &beam->grammar, word);
    path->began = word.end;
    return path->record != OIDO_NONE;
}

typedef struct {
    oido_path_t path; /* its place is the node's next arc */
    bool done;
    bool owns_record; /* which it made on its way in */
    bool led_somewhere;
} visit_t;

/* Takes a path into all that follows a node, with a stack for the arcs that take no time. */
static void expand(const step_t *step, oido_path_t path, uint32_t node)
{
    oido_beam_t *beam = step->beam;
    visit_t stack[MAX_DEPTH], *top = stack;
    uint32_t budget = 2 * rom_u32(beam->grammar.section + OIDO_GRAM_ARCS_AT); /* against a loop of them */
    path.place = node;
    *top = (visit_t){path, false, false, false};
    while (!top->done || top > stack) {
        if (top->done) {
            if (top->owns_record && !top->led_somewhere) oido_history_undo(&beam->history, top->path.record);
            top[-1].led_somewhere |= top->led_somewhere;
            top--;
            continue;
        }
        uint32_t place = top->path.place++ * ARC_PLACES;
        oido_arc_t arc = oido_arc(&beam->grammar, place / ARC_PLACES);
        top->done = arc.last;
        if (arc.kind == OIDO_ARC_END) {
            top->led_somewhere |= end_sentence(step, &top->path, &arc);
        } else if (arc.kind == OIDO_ARC_UNIT) {
            if (step->pdf_scores) top->led_somewhere |= emit(step, &top->path, place, arc.what, arc.weight);
        } else if (arc.kind == OIDO_ARC_PAUSE) {
            if (step->pdf_scores) top->led_somewhere |= pause(step, top->path, place, arc.weight);
        } else if (top < stack + MAX_DEPTH - 1 && budget > 0) {
            bool is_word = arc.kind == OIDO_ARC_WORD;
            budget--;
            path = top->path;
            path.place = arc.target;
            path.score += arc.weight;
            if (path.score < step->word_cutoff || (is_word && !end_word(step, &path, arc.what))) continue;
            *++top = (visit_t){path, false, is_word, false};
        }
    }
}

static void advance(const step_t *step, oido_path_t path)
{
    const oido_grammar_t *grammar = &step->beam->grammar;
    oido_arc_t arc = oido_arc(grammar, path.place / ARC_PLACES);
    uint16_t age = oido_frames_between(path.began, step->frame);
    if (arc.kind == OIDO_ARC_PAUSE) {
        if (step->pdf_scores && age < arc.what * (step->stream ? 1 : PATIENCE)) pause(step, path, path.place, 0);
        path.began = (uint16_t)step->frame;
        expand(step, path, arc.target);
        return;
    }
    size_t state = arc.what + (size_t)path.place % ARC_PLACES;
    const uint8_t *moves = oido_unit_state(grammar, state);
    int16_t stay = rom_i16(moves + OIDO_MOVE_STAY_AT), onward = rom_i16(moves + OIDO_MOVE_STEP_AT);
    int16_t leave = rom_i16(moves + OIDO_MOVE_LEAVE_AT);
    if (age > oido_grammar_field(grammar, OIDO_GRAM_WORD_FRAMES_AT)) return;
    if (step->pdf_scores && stay != OIDO_FORBIDDEN) emit(step, &path, path.place, state, stay);
    if (step->pdf_scores && onward != OIDO_FORBIDDEN) emit(step, &path, path.place + 1, state + 1, onward);
    if (leave == OIDO_FORBIDDEN) return;
    path.score += leave;
    oido_tally_end_phone(&path.tally);
    expand(step, path, arc.target);
}

OIDO_INLINE int32_t best_of(const int16_t *scores, size_t count, int32_t best)
{
    for (size_t i = 0; i < count; i++) best = scores[i] > best ? scores[i] : best;
    return best;
}

/* Returns whether the step sounds like speech. */
static bool set_reference(step_t *step)
{
    const oido_grammar_t *grammar = &step->beam->grammar;
    int32_t quiet = best_of(step->pdf_scores, oido_grammar_field(grammar, OIDO_GRAM_BACKGROUNDS_AT), INT16_MIN);
    int32_t best = best_of(step->pdf_scores, oido_grammar_field(grammar, OIDO_GRAM_PDFS_AT), quiet);
    int32_t garbage = best - oido_grammar_field(grammar, OIDO_GRAM_GARBAGE_AT);
    int32_t filler = best - oido_grammar_field(grammar, OIDO_GRAM_FILLER_AT);
    step->reference = garbage > quiet ? garbage : quiet;
    step->pause = (filler > quiet ? filler : quiet) - step->reference;
    step->best_pdf_gain = best - step->reference;
    return garbage > quiet;
}

static void collect(oido_beam_t *beam, size_t count)
{
    for (size_t i = 0; i < count; i++) oido_history_keep(&beam->history, beam->tokens.paths[i].record);
    oido_history_keep(&beam->history, beam->best_ever->record);
    oido_history_collect(&beam->history);
}

bool oido_beam_step(oido_beam_t *beam, const int16_t *pdf_scores, uint32_t frame, bool stream)
{
    oido_history_t *history = &beam->history;
    size_t count = beam->tokens.count, first = 0;
    int32_t cutoff = beam->tokens.cutoff;
    step_t step = {.beam = beam, .pdf_scores = pdf_scores, .word_cutoff = cutoff, .frame = frame,
                   .stream = stream, .follower = stream ? oido_beam_follower(beam) : INT32_MIN};
    if (beam->verifier) step.half_nats_q12 = rom_u16(beam->verifier + OIDO_HALF_NATS_Q12_AT);
    bool is_speech = pdf_scores && set_reference(&step);
    int32_t plenty = history->capacity / 4 + 1;
    if (history->free_count < 2 * plenty) collect(beam, count);
    if (history->free_count < plenty) { /* the last records go to the best paths */
        step.word_cutoff = beam->tokens.best - (beam->tokens.best - cutoff) * history->free_count / plenty;
    }

    /* The best path goes first, so that the cutoff is close from the start. */
    oido_kept_path_t *paths = oido_tokens_turn(&beam->tokens);
    for (size_t i = 1; i < count; i++) first = paths[i].score > paths[first].score ? i : first;
    if (count > 0) {
        oido_path_t best = oido_path_at(&beam->tokens, paths, first);
        int32_t own = oido_own_score(best.score, &best.tally);
        advance(&step, best);
        if (!stream && own > beam->best_ever->score) {
            *beam->best_ever = (oido_kept_path_t){best.place, own, best.record, best.began};
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (i == first || paths[i].score < cutoff) continue;
        advance(&step, oido_path_at(&beam->tokens, paths, i));
    }
    step.word_cutoff = beam->tokens.cutoff - (int32_t)oido_grammar_field(&beam->grammar, OIDO_GRAM_GARBAGE_AT);
    if (pdf_scores) expand(&step, (oido_path_t){0, 0, OIDO_NONE, (uint16_t)frame, {0}}, 0);
    return is_speech;
}

/* Each node's first arc, after any pause, leads toward the nearest end. */
void oido_beam_guess(oido_beam_t *beam, uint32_t frame)
{
    const step_t step = {.beam = beam, .frame = frame};
    const oido_kept_path_t *best = beam->best_ever;
    oido_path_t path = {best->place, best->score, best->record, best->began, {0}};
    if (beam->history.ending_count > 0 || path.score == INT32_MIN) return;
    collect(beam, 0);
    oido_arc_t arc = oido_arc(&beam->grammar, path.place / ARC_PLACES);
    for (uint16_t left = OIDO_MAX_WORDS * 256u; left > 0 && arc.kind != OIDO_ARC_END; left--) {
        if (arc.kind == OIDO_ARC_WORD && !end_word(&step, &path, arc.what)) return;
        arc = oido_arc(&beam->grammar, arc.target);
    }
    beam->guessed = arc.kind == OIDO_ARC_END && end_sentence(&step, &path, &arc);
}

int32_t oido_beam_follower(const oido_beam_t *beam)
{
    return beam->verifier && beam->history.ending_count ? best_path(beam, false) : INT32_MIN;
}

int32_t oido_beam_rival(const oido_beam_t *beam) { return best_path(beam, true); }

void oido_beam_limit_lead(oido_beam_t *beam, int32_t most, bool stream)
{
    oido_tokens_t *tokens = &beam->tokens;
    if (tokens->best < most + OIDO_CREDIT_UNIT) return;
    int32_t less = (tokens->best - most) / OIDO_CREDIT_UNIT * OIDO_CREDIT_UNIT;
    oido_tally_t *tallies = oido_tallies(tokens, tokens->paths);
    for (size_t i = 0; i < tokens->count; i++) oido_credit(&tokens->paths[i].score, tallies + i, less);
    for (size_t i = 0; stream && i < beam->history.ending_count; i++) {
        oido_credit(&beam->history.endings[i].score, &beam->history.endings[i].tally, less);
    }
    tokens->best -= less;
    tokens->cutoff -= less;
}

bool oido_beam_has_sentence_under_way(const oido_beam_t *beam, int32_t least_score)
{
    if (!beam->verifier) return beam->tokens.best > least_score;
    for (size_t i = 0; i < beam->tokens.count; i++) {
        oido_path_t path = oido_path_at(&beam->tokens, beam->tokens.paths, i);
        if (oido_own_score(path.score, &path.tally) > least_score) return true;
    }
    return false;
}

/* The table is cleared before the next path is added, so it may be left stale. */
void oido_beam_drop_sentences(oido_beam_t *beam)
{
    oido_tokens_t *tokens = &beam->tokens;
    size_t count = tokens->count;
    tokens->count = 0;
    for (size_t i = 0; i < count; i++) {
        oido_path_t path = oido_path_at(tokens, tokens->paths, i);
        if (!overlaps_best(beam, path.record, path.began)) oido_keep_path(tokens, tokens->count++, &path);
    }
    beam->history.ending_count = 0;
}

#endif
