/* The layout of a recognizer, public only so that the caller can allocate one.
 * Every field is private and may change in any release. Include oido.h instead. */
#ifndef OIDO_STATE_H
#define OIDO_STATE_H

#include <stdbool.h>
#include <stdint.h>

/* Whether to compile grammars, enrolment and the LPC front end. An AVR has no room for them. */
#ifndef OIDO_FULL
#ifdef __AVR__
#define OIDO_FULL 0
#else
#define OIDO_FULL 1
#endif
#endif

typedef struct oido_scorer oido_scorer_t;
typedef struct oido_decoder oido_decoder_t;
typedef struct oido_analyser oido_analyser_t;
typedef struct oido_matcher oido_matcher_t;
typedef struct oido_matching oido_matching_t;
typedef struct oido_flash oido_flash_t;
typedef struct oido_kept_path oido_kept_path_t;
typedef struct oido_tally oido_tally_t;
typedef struct oido_recent oido_recent_t;
typedef struct oido_record oido_record_t;
typedef struct oido_ending oido_ending_t;

typedef struct {
    const uint8_t *section;
    int16_t *samples; /* one window; the FFT runs in place here */
    int16_t *overlap; /* the part of it that the next window shares */
    int16_t *floors_q8; /* each band's noise, then the channel's offsets */
    int8_t *frame;    /* the latest features */
    uint16_t window_samples;
    uint16_t filled;
    int16_t last_sample;
    int16_t last_energy_q4;
    int16_t peak_q8;
    uint8_t frame_size;
    bool has_sample;
    bool has_frame;
#if OIDO_FULL
    const oido_analyser_t *analyser;
    int8_t *plain; /* if anything wants it: the frame before its channel is normalised */
#endif
} oido_front_t;

typedef struct {
    const uint8_t *section;
    const uint8_t *quantizer;
    void *memory;
    int16_t *scores; /* one for each pdf */
    uint16_t pdf_count;
    uint8_t delay_frames; /* how far its scores lag behind the audio */
    uint8_t frame_size;
} oido_scoring_t;

/* The best path so far that ends in one label. */
typedef struct {
    uint32_t end_frame;
    uint16_t frames;
    int16_t score;
} oido_choice_t;

typedef struct {
    const uint8_t *section;
    int32_t *tokens; /* one for each state, then two for each node */
    oido_choice_t *choices; /* one for each label */
    oido_choice_t *leader; /* the best of them */
    uint32_t frame; /* the clock, whichever decoder runs */
    uint16_t label_count;
} oido_search_t;

typedef struct {
    const uint8_t *section, *states, *symbols, *marks, *slots, *text;
} oido_grammar_t;

typedef struct {
    oido_kept_path_t *paths, *spare; /* with a verifier, each array is followed by its tallies */
    uint16_t *table; /* finds the paths at a place */
    int32_t best, cutoff;
    uint16_t count, capacity, mask;
    uint16_t beam, variant_beam;
    uint8_t variants;
    bool has_tallies;
} oido_tokens_t;

typedef struct {
    oido_record_t *records;
    oido_ending_t *endings; /* the best first */
    uint16_t capacity, first_free, free_count;
    uint16_t lone_symbol; /* of all the sentences that end with this, only the best is kept */
    uint8_t ending_count;
} oido_history_t;

typedef struct {
    oido_grammar_t grammar;
    oido_tokens_t tokens;
    oido_history_t history;
    oido_kept_path_t *best_ever; /* in an utterance */
    uint8_t *disabled;      /* a bit for each label */
    const uint8_t *names;   /* the section of a directory */
    const uint8_t *verifier;
    oido_recent_t *recent;  /* the steps that it remembers */
    int8_t *stack;          /* the frames of one step */
    uint16_t speech_frames, quiet_frames;
    uint8_t stacked;
    bool accounted_for; /* the result was a command, and so is not talk before the next */
    bool guessed; /* the only sentence was not heard to its end */
} oido_beam_t;

typedef struct {
    uint32_t floor;
    uint8_t steady_frames;
} oido_gate_t;

typedef struct {
    const uint8_t *section;
    uint16_t idle_frames; /* since the last confident command */
    uint8_t heard;        /* words of the phrase */
    bool woke : 1, hinted : 1;
} oido_wake_t;

typedef struct {
    const uint8_t *built_in, *stored; /* sections of enrolled words, or NULL */
    const oido_flash_t *flash;
    const uint8_t *bank; /* the half of it that is in use, or NULL */
    oido_matching_t *work;
    uint16_t count;
    bool answers; /* the result is one of these */
} oido_words_t;

/* Small fields come first: an AVR reaches only 64 bytes from a pointer. */
typedef struct {
    uint8_t lag_frames; /* frames scored, until that passes the scorer's delay */
    uint8_t mode;
    uint8_t sensitivity;
    bool ready;
    bool unheeded; /* the result came outside the wake phrase's window */
    bool idle;
    bool finished;
    const uint8_t *model;
    const uint8_t *labels;
    const uint8_t *tuning;
    const oido_scorer_t *scorer;
    oido_search_t search;
    oido_wake_t wake;
    oido_front_t front;
    oido_gate_t gate;
    oido_scoring_t scoring;
#if OIDO_FULL
    const oido_decoder_t *decoder;
    oido_beam_t beam;
    const oido_matcher_t *matcher;
    oido_words_t words;
#endif
} oido_t;

#endif
