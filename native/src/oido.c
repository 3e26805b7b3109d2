/* The pipeline: samples, front end, scorer, search, decision. */
#include "decide/oido_decision.h"
#include "oido_stages.h"
#include "oido_tuning.h"

enum { FULL_SCALE_Q4 = 380, DB_PER_LEVEL = 3 };

static oido_err_t open_stages(oido_t *rec, const oido_model_t *model, oido_arena_t *arena)
{
    oido_err_t error = oido_container_check(model->data, model->bytes);
    if (error) return error;
    rec->model = model->data;
    rec->scorer = model->scorer;
    rec->labels = oido_labels_open(rec->model);
    rec->tuning = oido_tuning_open(rec->model);
    if (OIDO_MALFORMED(!rec->labels || !rec->tuning)) return OIDO_ERR_MALFORMED;
    if ((error = oido_bind_stages(rec, model))) return error;
    bool opened = oido_front_open(&rec->front, rec->model, arena);
    error = OIDO_MALFORMED(!opened) ? OIDO_ERR_MALFORMED : OIDO_DECODER(rec, open)(rec, arena);
    if (!error && OIDO_MATCHER_OF(rec)) error = OIDO_MATCHER_OF(rec)->open(rec, arena);
    if (error) return error;
    if (OIDO_BEAM_OF(rec) && !oido_rules_are_whole(rec)) return OIDO_ERR_MALFORMED;
    opened = oido_wake_open(&rec->wake, rec->model, oido_label_count(rec));
    return OIDO_MALFORMED(!opened) ? OIDO_ERR_MALFORMED : OIDO_OK;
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
    if (OIDO_BEAM_OF(rec)) oido_enable(rec, OIDO_ALL_LABELS, true);
    oido_start(rec, OIDO_LISTEN);
    return OIDO_OK;
}

void oido_start(oido_t *rec, oido_mode_t mode)
{
    rec->search.frame = 0;
    oido_front_reset(&rec->front);
    OIDO_DECODER(rec, reset)(rec);
    if (OIDO_MATCHER_OF(rec)) OIDO_MATCHER_OF(rec)->reset(rec);
    oido_gate_reset(&rec->gate);
    oido_wake_reset(&rec->wake);
    rec->mode = (uint8_t)mode;
    rec->lag_frames = 0;
    rec->ready = rec->finished = rec->unheeded = rec->wake.woke = rec->idle = false;
}

/* A result stays readable until the next call, which clears it away. */
static void clear_result(oido_t *rec)
{
    if (rec->finished) {
        oido_start(rec, (oido_mode_t)rec->mode);
    } else if (rec->ready) {
        if (OIDO_WORD_ANSWERS(rec)) {
            OIDO_MATCHER_OF(rec)->drop_result(rec);
        } else {
            OIDO_DECODER(rec, drop_result)(rec);
        }
        rec->ready = rec->unheeded = rec->wake.woke = false;
    }
}

/* A stream is not decoded once its level has long been steady, and no result is pending. */
static void consult_gate(oido_t *rec)
{
    const oido_front_t *front = &rec->front;
    uint8_t steady = oido_gate_steady_frames(&rec->gate, front->samples, front->window_samples);
    uint8_t needed = oido_tuned_frames(rec, OIDO_IDLE_FRAMES_AT);
    bool idle = needed > 0 && steady >= needed && !OIDO_DECODER(rec, is_busy)(rec) &&
                !(OIDO_MATCHER_OF(rec) && OIDO_MATCHER_OF(rec)->is_busy(rec));
    if (idle && !rec->idle) OIDO_DECODER(rec, reset)(rec);
    rec->idle = idle;
}

static void take_window(oido_t *rec)
{
    if (rec->mode == OIDO_LISTEN) consult_gate(rec);
    oido_front_advance(&rec->front, !rec->idle);
    oido_wake_tick(&rec->wake);
    if (rec->idle) rec->search.frame++;
    bool found = !rec->idle && OIDO_DECODER(rec, take_frame)(rec);
    if (OIDO_MATCHER_OF(rec)) found = OIDO_MATCHER_OF(rec)->take_frame(rec, found);
    if (found) oido_decide_in_stream(rec);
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

void oido_finish(oido_t *rec)
{
    clear_result(rec);
    rec->finished = true;
    if (!rec->front.has_frame) return;
    bool found = OIDO_DECODER(rec, finish)(rec);
    rec->ready = OIDO_MATCHER_OF(rec) ? OIDO_MATCHER_OF(rec)->finish(rec, found) : found;
    if (rec->ready && rec->mode == OIDO_LISTEN) oido_decide_in_stream(rec);
}

int8_t oido_level_db(const oido_t *rec)
{
    return (int8_t)((rec->front.last_energy_q4 - FULL_SCALE_Q4) * DB_PER_LEVEL >> 4);
}

bool oido_idle(const oido_t *rec) { return rec->idle; }
uint16_t oido_sample_rate(const oido_t *rec) { return oido_front_sample_rate(&rec->front); }
uint32_t oido_model_crc(const oido_t *rec) { return oido_container_crc(rec->model); }
