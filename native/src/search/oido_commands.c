/* The decoder for whole commands: it steps the word search, ends commands in a stream, and ranks
 * them. */
#include "../oido_tuning.h"
#include "../score/oido_scorer.h"
#include "oido_decoder.h"
#include "oido_search.h"

oido_err_t oido_commands_open(oido_t *rec, oido_arena_t *arena)
{
    rec->scoring.frame_size = rec->front.frame_size;
    oido_err_t error = rec->scorer->open(&rec->scoring, rec->model, arena);
    if (error) return error;
    rec->search.label_count = oido_command_count(rec);
    bool opened = oido_search_open(&rec->search, rec->model, rec->scoring.pdf_count, arena);
    return OIDO_MALFORMED(!opened) ? OIDO_ERR_MALFORMED : OIDO_OK;
}

/* In a stream, a command must score above this, in the search's units, to be a result at all. */
OIDO_OUTLINE int16_t least_score(const oido_t *rec)
{
    int16_t least = oido_threshold(rec);
    if (least > 0) return 0;
    uint32_t depth = (uint32_t)(uint16_t)-least * 256 / rom_u16(rec->tuning + OIDO_SCALE_Q8_AT);
    return depth < -OIDO_NO_SCORE ? (int16_t)(-1 - (int16_t)depth) : OIDO_NO_SCORE;
}

bool oido_commands_is_busy(const oido_t *rec)
{
    return rec->search.leader->score > least_score(rec);
}

OIDO_SHARED void take_step(oido_t *rec)
{
    if (!oido_score_frame(rec, rec->front.frame)) return;
    int16_t hold_score = rec->mode == OIDO_LISTEN ? least_score(rec) : INT16_MAX;
    oido_search_step(&rec->search, rec->scoring.scores, hold_score);
}

/* Endpointing: whether the leading command has ended, with no longer one still under way. */
OIDO_OUTLINE bool has_ended(oido_t *rec)
{
    oido_search_t *search = &rec->search;
    uint16_t quiet = oido_search_frames_since(search, search->leader);
    if (quiet < oido_tuned_frames(rec, OIDO_HANGOVER_FRAMES_AT)) return false;
    if (!oido_commands_is_busy(rec)) {
        oido_search_drop_choices(search);
        return false;
    }
    int rival_score = search->leader->score - oido_tuned_score(rec, OIDO_RIVAL_BEAM_AT);
    return quiet >= oido_tuned_frames(rec, OIDO_PATIENCE_FRAMES_AT) ||
           !oido_search_has_rival(search, (int16_t)rival_score);
}

bool oido_commands_take_frame(oido_t *rec)
{
    take_step(rec);
    return rec->mode == OIDO_LISTEN && has_ended(rec);
}

bool oido_commands_finish(oido_t *rec)
{
    /* The last frame stands in for the future that the scorer was waiting for. */
    for (uint8_t left = rec->scoring.delay_frames; left > 0; left--) take_step(rec);
    if (rec->mode == OIDO_LISTEN) return oido_commands_is_busy(rec);
    return rec->search.leader->score > OIDO_NO_SCORE;
}

void oido_commands_reset(oido_t *rec) { oido_search_reset(&rec->search); }
void oido_commands_settle_result(oido_t *rec) { oido_search_drop_earlier(&rec->search); }
void oido_commands_drop_result(oido_t *rec) { oido_search_drop_leader(&rec->search); }

/* A choice is measured against the best of the others, and "no command" scores zero. */
bool oido_commands_hypothesis(const oido_t *rec, uint16_t rank, oido_hypothesis_t *hypothesis)
{
    const oido_search_t *search = &rec->search;
    const oido_choice_t *choice = search->leader, *rival = choice;
    if (rank == 0) rival = oido_search_next_choice(search, choice);
    for (; rank > 0; rank--) {
        choice = oido_search_next_choice(search, choice);
        if (!choice) return false;
    }
    int16_t margin = hypothesis->score = oido_scaled(rec, choice->score);
    if (rival && rival->score > 0) {
        margin = saturate16((int32_t)margin - oido_scaled(rec, rival->score));
    }
    hypothesis->margin = hypothesis->evidence = margin;
    hypothesis->label = oido_search_label(search, choice);
    hypothesis->end_frame = choice->end_frame;
    hypothesis->frames = hypothesis->age_frames = choice->frames;
    return true;
}

const oido_decoder_t oido_decoder_commands = {
    oido_commands_open,        oido_commands_reset,      oido_commands_take_frame,
    oido_commands_finish,      oido_commands_is_busy,    oido_commands_settle_result,
    oido_commands_drop_result, oido_commands_hypothesis, NULL};
