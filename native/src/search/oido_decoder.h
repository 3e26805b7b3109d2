/* A decoder scores the front end's frames, searches them, and says what it heard. Whether to act on
 * that is for the decision stage. Every decoder keeps the clock, `rec->search.frame`. */
#ifndef OIDO_DECODER_H
#define OIDO_DECODER_H

#include "../oido_container.h"

/* One choice in a result. Its scores are log odds, in units of OIDO_SCORE_ONE. */
typedef struct {
    uint32_t end_frame;
    uint16_t frames;
    uint16_t age_frames; /* since it began, as the wake phrase's window counts */
    uint16_t label;
    int16_t score;    /* against "no command" */
    int16_t margin;   /* against that or the best other choice: it gives the confidence */
    int16_t evidence; /* what the threshold applies to */
#if OIDO_FULL
    int16_t as_opening; /* of a sentence: the same, if more speech was meant to follow it */
#endif
} oido_hypothesis_t;

struct oido_decoder {
    /* Validates its sections, and opens the scorer. The front end is open already. */
    oido_err_t (*open)(oido_t *rec, oido_arena_t *arena);
    /* Drops every path and result. */
    void (*reset)(oido_t *rec);
    /* Takes the front end's frame. In a stream, returns whether a result is ready. */
    bool (*take_frame)(oido_t *rec);
    /* Ends the audio, and returns whether a result is ready. */
    bool (*finish)(oido_t *rec);
    /* Whether something that may become a result is under way. */
    bool (*is_busy)(const oido_t *rec);
    /* In a stream: just before a result is reported, and when it is cleared away. */
    void (*settle_result)(oido_t *rec);
    void (*drop_result)(oido_t *rec);
    /* The choice of this rank so far. False if there are fewer. */
    bool (*hypothesis)(const oido_t *rec, uint16_t rank, oido_hypothesis_t *hypothesis);
    /* Its words. NULL unless the decoder searches a grammar, in `rec->beam`. */
    bool (*sentence)(const oido_t *rec, uint16_t rank, oido_sentence_t *sentence);
};

/* The decoder for whole commands. Its steps have names so that a small chip can call them. */
extern const oido_decoder_t oido_decoder_commands;
oido_err_t oido_commands_open(oido_t *rec, oido_arena_t *arena);
void oido_commands_reset(oido_t *rec);
bool oido_commands_take_frame(oido_t *rec);
bool oido_commands_finish(oido_t *rec);
bool oido_commands_is_busy(const oido_t *rec);
void oido_commands_settle_result(oido_t *rec);
void oido_commands_drop_result(oido_t *rec);
bool oido_commands_hypothesis(const oido_t *rec, uint16_t rank, oido_hypothesis_t *hypothesis);

/* The search that the decoders for grammars and for names share. */
void oido_sentences_reset(oido_t *rec);
bool oido_sentences_take_frame(oido_t *rec);
bool oido_sentences_finish(oido_t *rec);
bool oido_sentences_is_busy(const oido_t *rec);
void oido_sentences_drop_result(oido_t *rec);

/* The part of it that follows the scorer: one step, and the end of the audio. Each returns whether
 * a result is ready. */
bool oido_sentence_step(oido_t *rec, const int16_t *pdf_scores);
bool oido_sentence_end(oido_t *rec);

/* The decoder's labels, which come before those of enrolled words. */
OIDO_INLINE uint16_t oido_command_count(const oido_t *rec) { return rom_u16(rec->labels); }

OIDO_INLINE bool oido_label_is_off(const oido_beam_t *beam, uint16_t label)
{
    return beam->disabled[label / 8] >> label % 8 & 1;
}

/* For a step that a decoder has no use for. */
static inline void oido_skip_step(oido_t *rec) { (void)rec; }

#endif
