/* Oído: offline voice commands for microcontrollers.
 *
 * C99, integers only, no heap, no globals. The caller owns every byte, and
 * recognizers share nothing: each may be used by one thread at a time.
 *
 *     static oido_t rec;
 *     static uint32_t memory[MY_MODEL_MEMORY_WORDS];
 *     oido_init(&rec, &my_model, memory, sizeof memory);
 *     ...
 *     while (count > 0) {
 *         size_t used = oido_feed(&rec, samples, count);
 *         samples += used, count -= used;
 *         if (oido_result(&rec, 0, &result) && result.accepted) act(result.label);
 *     }
 */
#ifndef OIDO_H
#define OIDO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "oido_state.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The library and the model format have separate versions. */
#define OIDO_VERSION_MAJOR 0
#define OIDO_VERSION_MINOR 2
#define OIDO_FORMAT_VERSION 1

/* Placement of a model's bytes, which run in place, from flash: `const uint8_t OIDO_ROM data[]`.
 * An AVR's pointers reach only its first 64 KB, where the linker puts `.progmem.gcc*`. */
#if defined(__AVR_HAVE_ELPM__)
#define OIDO_ROM __attribute__((section(".progmem.gcc_oido"), aligned(4)))
#elif defined(__AVR__)
#define OIDO_ROM __attribute__((__progmem__, aligned(4)))
#elif defined(__GNUC__)
#define OIDO_ROM __attribute__((aligned(4)))
#elif defined(_MSC_VER)
#define OIDO_ROM __declspec(align(4))
#elif defined(__STDC_VERSION__) && __STDC_VERSION__ >= 201112L
#define OIDO_ROM _Alignas(4)
#else
#define OIDO_ROM /* C99 aligns bytes only in a union, as `oido export` does */
#endif

/* A score of OIDO_SCORE_ONE means odds of e to 1 against "no command". */
#define OIDO_SCORE_ONE 64
#define OIDO_CONFIDENCE_ONE 1000
#define OIDO_SENSITIVITY_DEFAULT 50
#define OIDO_SENSITIVITY_MAX 100
#define OIDO_DECIMATOR_TAPS 64
#define OIDO_MAX_WORDS 64    /* in a sentence */
#define OIDO_MAX_SENTENCES 8 /* in a result */
#define OIDO_ALL_LABELS 65535

typedef enum {
    OIDO_OK = 0,
    OIDO_ERR_NOT_A_MODEL = 1, /* the bytes do not start as a model does */
    OIDO_ERR_VERSION = 2,     /* the format is newer than this library */
    OIDO_ERR_TRUNCATED = 3,   /* fewer bytes than the header promises */
    OIDO_ERR_CHECKSUM = 4,    /* the CRC does not match */
    OIDO_ERR_MALFORMED = 5,   /* a section is missing or out of range */
    OIDO_ERR_SCORER = 6,      /* the model needs another scorer */
    OIDO_ERR_ALIGNMENT = 7,   /* the model is not at a multiple of 4 bytes */
    OIDO_ERR_MEMORY = 8,      /* the working memory is too small */
    OIDO_ERR_DECODER = 9,     /* the model needs another decoder */
    OIDO_ERR_ANALYSER = 10,   /* the model needs another analyser */
    OIDO_ERR_MATCHER = 11,    /* enrolled words need the matcher */
    /* From oido_enroll.h: */
    OIDO_ERR_NO_STORE = 12,   /* no flash was given, or none that can be used */
    OIDO_ERR_FULL = 13,       /* the words do not fit the flash */
    OIDO_ERR_FLASH = 14,      /* it did not keep what was written */
    OIDO_ERR_FOREIGN = 15,    /* the words are for another front end, or in a newer format */
    OIDO_ERR_NO_TAKES = 16,   /* nothing has been heard to save */
    OIDO_ERR_NAME = 17,       /* it is empty, too long, or another stored word's */
    OIDO_ERR_LABEL = 18       /* it is not a stored word's */
} oido_err_t;

typedef enum {
    OIDO_LISTEN = 0,   /* an endless stream: a result after each command */
    OIDO_UTTERANCE = 1 /* one utterance: one result, from oido_finish */
} oido_mode_t;

/* Naming a stage is what links it, so firmware holds none that it does not use. */
extern const oido_scorer_t oido_scorer_tables;
extern const oido_scorer_t oido_scorer_net;
extern const oido_decoder_t oido_decoder_grammar;
extern const oido_decoder_t oido_decoder_names;
extern const oido_analyser_t oido_analyser_lpc;
extern const oido_matcher_t oido_matcher_dtw;

/* `oido export` writes one of these. */
typedef struct {
    const uint8_t *data; /* declared OIDO_ROM; must outlive the recognizer */
    size_t bytes;
    const oido_scorer_t *scorer;
    const oido_decoder_t *decoder;   /* NULL for a model of whole commands */
    const oido_analyser_t *analyser; /* NULL for mel cepstra */
    const oido_matcher_t *matcher;   /* NULL if no words are enrolled, or to be */
} oido_model_t;

typedef struct {
    uint32_t start_ms;   /* since oido_start; wraps after 49 days */
    uint32_t end_ms;
    uint16_t label;      /* below oido_label_count: the command, or a grammar's public rule */
    int16_t score;       /* log odds against "no command"; higher is better */
    uint16_t confidence; /* 0 to OIDO_CONFIDENCE_ONE */
    bool accepted;       /* the best choice, and confident enough to act on */
} oido_result_t;

typedef struct {
    uint16_t start_ms, end_ms; /* from the sentence's start */
    uint16_t symbol;           /* private */
} oido_word_t;

/* A choice's words. It stays good while the recognizer goes on listening. */
typedef struct {
    uint8_t count;
    bool has_intent;     /* the result's label names a rule, and not a command in a list */
    uint16_t end_symbol; /* private, as is the next */
    uint32_t name;
    oido_word_t words[OIDO_MAX_WORDS];
} oido_sentence_t;

/* Validates the model, and says how much working memory it needs on any chip. */
oido_err_t oido_memory_bytes(const oido_model_t *model, uint32_t *bytes);

/* Validates the model (CRC, and every count, offset and index), then starts in
 * OIDO_LISTEN mode. After OIDO_OK no audio can make another call fail. After an
 * error `rec` must not be used. */
oido_err_t oido_init(oido_t *rec, const oido_model_t *model, uint32_t *memory,
                     size_t memory_bytes);

/* Forgets all audio and sets the clock to zero. Keeps the sensitivity. */
void oido_start(oido_t *rec, oido_mode_t mode);

/* Takes mono samples at oido_sample_rate, and returns how many it used: all of
 * them, unless a result is ready first. How audio is cut into calls changes nothing. */
size_t oido_feed(oido_t *rec, const int16_t *samples, size_t count);

/* Ends the audio, which may make a result ready. Feeding again starts afresh. */
void oido_finish(oido_t *rec);

/* The choice of this rank (0 is the best) in the result that the last oido_feed or
 * oido_finish made ready. False if it made none, or if there are fewer choices. */
bool oido_result(const oido_t *rec, uint16_t rank, oido_result_t *result);

/* 0 to OIDO_SENSITIVITY_MAX. Higher misses fewer commands and raises more false alarms. */
void oido_set_sensitivity(oido_t *rec, uint8_t sensitivity);

/* In OIDO_LISTEN mode, a model with a wake phrase accepts commands only in the window that the
 * phrase opens. True while that is open, and always for a model without one. */
bool oido_awake(const oido_t *rec);

/* True if the wake phrase was heard in the result that is ready. That result is the phrase, and is
 * not accepted; or else it is a command that followed the phrase in the same breath. */
bool oido_woke(const oido_t *rec);

/* True while a stream has been so steady that the recognizer only watches its level. */
bool oido_idle(const oido_t *rec);

/* The latest frame's level, for a meter. A 1 kHz tone at full scale is near 0. */
int8_t oido_level_db(const oido_t *rec);

uint16_t oido_sample_rate(const oido_t *rec);
uint16_t oido_label_count(const oido_t *rec);

/* Copies a label's UTF-8 text from byte `offset` on, as much as fits in `capacity`
 * with a closing NUL. Returns the whole text's length, which is at most 255. */
size_t oido_label(const oido_t *rec, uint16_t label, size_t offset, char *text, size_t capacity);

/* For a model from a grammar: the words of the choice that oido_result gives for this rank. */
bool oido_sentence(const oido_t *rec, uint16_t rank, oido_sentence_t *sentence);

/* These copy text as oido_label does: the words parted by spaces, or the name that they spell; the
 * value of a slot, which is empty if the sentence does not fill it; and a slot's name. */
size_t oido_text(const oido_t *rec, const oido_sentence_t *sentence, size_t offset, char *text,
                 size_t capacity);
size_t oido_slot(const oido_t *rec, const oido_sentence_t *sentence, uint16_t slot, size_t offset,
                 char *text, size_t capacity);
size_t oido_slot_name(const oido_t *rec, uint16_t slot, size_t offset, char *text, size_t capacity);
uint16_t oido_slot_count(const oido_t *rec);

/* Switches a label, or OIDO_ALL_LABELS, on or off. All are on after oido_init, and a wake phrase is
 * always heard. False if there is no such label, or the model is not from a grammar. */
bool oido_enable(oido_t *rec, uint16_t label, bool enabled);

/* The CRC-32 in the model's header, which tells one model from another. */
uint32_t oido_model_crc(const oido_t *rec);

/* An unsigned ADC reading as a sample, with mid-scale at 0. The microphone's bias need not be
 * at mid-scale: the front end removes DC. Safe to call from an interrupt. */
int16_t oido_sample_from_adc10(uint16_t reading);
int16_t oido_sample_from_adc12(uint16_t reading);

/* An I2S word, whose top 24 bits hold the audio, as a sample. Each of `gain_bits` (0 to 8)
 * adds 6 dB, and what then does not fit is clipped. */
int16_t oido_sample_from_i2s24(int32_t word, uint8_t gain_bits);

/* Private. Starts as all zeros. */
typedef struct {
    int16_t history[OIDO_DECIMATOR_TAPS];
    bool has_half_pair;
} oido_decimator_t;

/* Halves the sample rate in place, behind a low-pass filter, and returns the new count: a 16 kHz
 * microphone then serves an 8 kHz model. How audio is cut into calls changes nothing. */
size_t oido_decimate(oido_decimator_t *decimator, int16_t *samples, size_t count);

#ifdef __cplusplus
}
#endif

#endif
