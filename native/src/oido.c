/* The pipeline: samples, front end, scorer, search, decision. */
#include "decide/oido_decision.h"
#include "decide/oido_wake.h"
#include "enrol/oido_matcher.h"
#include "front/oido_front.h"
#include "front/oido_gate.h"
#include "oido_labels.h"
#include "score/oido_scorer.h"
#include "search/oido_search.h"

enum { FULL_SCALE_Q4 = 380 };

static oido_err_t open_search(oido_t *rec, const oido_model_t *model, oido_arena_t *arena)
{
#if OIDO_FULL
    if (oido_command_count(rec) == 0) {
        rec->decoder = rec->matcher ? rec->matcher->no_search : NULL;
        return rec->matcher ? OIDO_OK : OIDO_ERR_MATCHER;
    }
#endif
    if (!rec->scorer) return OIDO_ERR_SCORER;
#if OIDO_FULL
    bool has_grammar = oido_container_find(rec->model, OIDO_TAG('G', 'R', 'A', 'M'), 0) != NULL;
    if (has_grammar != (model->decoder != NULL)) return OIDO_ERR_DECODER;
    if ((rec->decoder = model->decoder)) return rec->decoder->open(rec, arena);
#endif
    (void)model;
    rec->scoring.frame_size = rec->front.frame_size;
    oido_err_t error = rec->scorer->open(&rec->scoring, rec->model, arena);
    if (error) return error;
    bool opened = oido_search_open(&rec->search, rec->model, rec->scoring.pdf_count, oido_label_count(rec), arena);
    return opened ? OIDO_OK : OIDO_ERR_MALFORMED;
}

void oido_reset_search(oido_t *rec)
{
    if (OIDO_DECODER_OF(rec)) {
        OIDO_DECODER_OF(rec)->search->reset(rec);
    } else {
        oido_search_reset(&rec->search);
    }
}

static oido_err_t open_stages(oido_t *rec, const oido_model_t *model, oido_arena_t *arena)
{
    oido_err_t error = oido_container_check(model->data, model->bytes);
    if (error) return error;
    rec->model = model->data;
    rec->scorer = model->scorer;
#if OIDO_FULL
    uint32_t tag = model->analyser ? model->analyser->tag : OIDO_TAG('L', 'P', 'C', ' ');
    if ((oido_container_find(rec->model, tag, 0) != NULL) != (model->analyser != NULL)) return OIDO_ERR_ANALYSER;
    rec->front.analyser = model->analyser;
    if (!model->matcher && oido_container_find(rec->model, OIDO_TAG('W', 'O', 'R', 'D'), 0)) return OIDO_ERR_MATCHER;
    rec->matcher = model->matcher;
    rec->words = (oido_words_t){NULL, NULL, NULL, NULL, NULL, 0, false};
#endif
    rec->labels = oido_labels_open(rec->model);
    rec->decision = oido_decision_open(rec->model);
    if (!rec->labels || !rec->decision || !oido_front_open(&rec->front, rec->model, arena)) return OIDO_ERR_MALFORMED;
    error = open_search(rec, model, arena);
    if (!error && OIDO_MATCHER_OF(rec)) error = OIDO_MATCHER_OF(rec)->open(rec, arena);
    if (error) return error;
    return oido_wake_open(&rec->wake, rec->model, oido_label_count(rec)) ? OIDO_OK : OIDO_ERR_MALFORMED;
}

oido_err_t oido_memory_bytes(const oido_model_t *model, uint32_t *bytes)
{
    oido_t rec;
    oido_arena_t arena = {NULL, 0, 0};
    oido_err_t error = open_stages(&rec, model, &arena);
    *bytes = arena.used_bytes;
    return error;
}

oido_err_t oido_init(oido_t *rec, const oido_model_t *model, uint32_t *memory, size_t memory_bytes)
{
    oido_arena_t arena = {memory, memory ? memory_bytes : 0, 0};
    oido_err_t error = open_stages(rec, model, &arena);
    if (error) return error;
    if (arena.used_bytes > arena.capacity_bytes) return OIDO_ERR_MEMORY;
    rec->sensitivity = OIDO_SENSITIVITY_DEFAULT;
    if (OIDO_DECODER_OF(rec)) oido_enable(rec, OIDO_ALL_LABELS, true);
    oido_start(rec, OIDO_LISTEN);
    return OIDO_OK;
}

void oido_start(oido_t *rec, oido_mode_t mode)
{
    rec->search.frame = 0;
    oido_front_reset(&rec->front);
    oido_reset_search(rec);
    if (OIDO_MATCHER_OF(rec)) OIDO_MATCHER_OF(rec)->reset(rec);
    oido_gate_reset(&rec->gate);
    oido_wake_reset(&rec->wake);
    rec->mode = (uint8_t)mode;
    rec->lag_frames = 0;
    rec->ready = rec->finished = rec->unheeded = rec->idle = false;
}

/* A result stays readable until the next call, which clears it away. */
static void clear_result(oido_t *rec)
{
    if (rec->finished) {
        oido_start(rec, (oido_mode_t)rec->mode);
    } else if (rec->ready) {
        if (OIDO_WORD_ANSWERS(rec)) {
#if OIDO_FULL
            rec->words.answers = false; /* the search was cleared when the word won */
#endif
        } else if (OIDO_DECODER_OF(rec)) {
            OIDO_DECODER_OF(rec)->search->drop_result(rec);
        } else {
            oido_search_drop_overlapping(&rec->search);
            oido_search_drop_choices(&rec->search);
        }
        rec->ready = rec->unheeded = false;
    }
}

static void decode_frame(oido_t *rec)
{
    if (!oido_score_frame(rec, rec->front.frame)) return;
    int16_t hold_score = rec->mode == OIDO_LISTEN ? oido_decision_least_score(rec) : INT16_MAX;
    oido_search_step(&rec->search, rec->scoring.scores, hold_score);
}

/* How long the best choice lasted. A sentence or an enrolled word, which is long awaited, counts until now. */
static uint16_t frames_of(const oido_t *rec, const oido_result_t *best)
{
    if (!OIDO_DECODER_OF(rec) && !OIDO_WORD_ANSWERS(rec)) return rec->search.leader->frames;
    uint32_t hop_ms = oido_front_time_ms(&rec->front, 1) - oido_front_time_ms(&rec->front, 0);
    return (uint16_t)((oido_front_time_ms(&rec->front, rec->search.frame) - best->start_ms) / hop_ms);
}

static void report_in_stream(oido_t *rec)
{
    oido_result_t best;
    if (!OIDO_DECODER_OF(rec)) oido_search_drop_earlier(&rec->search);
    rec->ready = true;
    if (oido_result(rec, 0, &best) && best.accepted) {
        rec->unheeded = !oido_wake_admits(&rec->wake, best.label, frames_of(rec, &best));
    }
}

/* Decides whether this window of a stream is worth decoding. */
static void consult_gate(oido_t *rec)
{
    uint8_t steady_frames = oido_gate_steady_frames(&rec->gate, rec->front.samples, rec->front.window_samples);
    bool idle = oido_decision_may_idle(rec, steady_frames);
    if (idle && !rec->idle) oido_reset_search(rec);
    rec->idle = idle;
}

/* Returns whether a command has ended, in a stream. */
static bool search_frame(oido_t *rec)
{
    if (rec->idle) {
        rec->search.frame++;
        return false;
    }
    if (OIDO_DECODER_OF(rec)) return OIDO_DECODER_OF(rec)->search->take_frame(rec);
    decode_frame(rec);
    return rec->mode == OIDO_LISTEN && oido_decision_endpoint(rec);
}

static void take_window(oido_t *rec)
{
    if (rec->mode == OIDO_LISTEN) consult_gate(rec);
    oido_front_advance(&rec->front, !rec->idle);
    oido_wake_tick(&rec->wake);
    bool found = search_frame(rec);
    if (OIDO_MATCHER_OF(rec)) found = OIDO_MATCHER_OF(rec)->take_frame(rec, found);
    if (found) report_in_stream(rec);
}

size_t oido_feed(oido_t *rec, const int16_t *samples, size_t count)
{
    size_t used = 0;
    clear_result(rec);
    while (used < count && !rec->ready) {
        used += oido_front_fill(&rec->front, samples + used, count - used);
        if (oido_front_full(&rec->front)) take_window(rec);
    }
    return used;
}

static bool finish_search(oido_t *rec)
{
    if (OIDO_DECODER_OF(rec)) return OIDO_DECODER_OF(rec)->search->finish(rec);
    /* The last frame stands in for the future that the scorer was waiting for. */
    for (uint8_t left = rec->scoring.delay_frames; left > 0; left--) decode_frame(rec);
    return rec->search.leader->score > (rec->mode == OIDO_LISTEN ? oido_decision_least_score(rec) : OIDO_NO_SCORE);
}

void oido_finish(oido_t *rec)
{
    clear_result(rec);
    rec->finished = true;
    if (!rec->front.has_frame) return;
    bool found = finish_search(rec);
    rec->ready = OIDO_MATCHER_OF(rec) ? OIDO_MATCHER_OF(rec)->finish(rec, found) : found;
    if (rec->ready && rec->mode == OIDO_LISTEN) report_in_stream(rec);
}

/* Each whole unit of a level is 3 dB. */
int8_t oido_level_db(const oido_t *rec) { return (int8_t)((rec->front.last_energy_q4 - FULL_SCALE_Q4) * 3 >> 4); }

bool oido_idle(const oido_t *rec) { return rec->idle; }
uint16_t oido_sample_rate(const oido_t *rec) { return oido_front_sample_rate(&rec->front); }
uint32_t oido_model_crc(const oido_t *rec) { return oido_container_crc(rec->model); }
