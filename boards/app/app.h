/* The firmware application, the same on every board. */
#ifndef OIDO_APP_H
#define OIDO_APP_H

#include "frame.h"
#include "oido_enroll.h"

/* The size of a request buffer that takes this many samples at once, from 8 to 32,000.
 * A larger one saves round trips, and changes no result. */
#define APP_REQUEST_HALFWORDS(samples) ((samples) + 4)

/* While the microphone runs, only this much of the request buffer is used. A board may keep
 * the microphone's queue in the rest. */
#define APP_SHORT_REQUEST_BYTES 16

/* Whether a client can record from the microphone. */
#ifndef APP_RECORDS
#define APP_RECORDS 1
#endif

/* For functions that would cost stack or flash if they were inlined. */
#if defined(__GNUC__)
#define APP_NOINLINE __attribute__((noinline))
#else
#define APP_NOINLINE
#endif

typedef struct {
    frame_reader_t reader;
    uint16_t request_bytes;
    uint32_t bad_frames;
    uint8_t model_error; /* oido_err_t */

    /* The client's last request and what came of it, to answer a repeat without acting twice. */
    bool in_session; /* false in text mode */
    uint8_t sequence;
    uint8_t error;
    uint16_t outcome; /* samples used, a pin's level or an oido_err_t */

    /* The stream that START opened. */
    uint8_t source;
    uint8_t nbest;
    uint8_t reports; /* the flags of START */
    bool woke;       /* in the latest result */
    bool has_result;
    bool result_waits;      /* to be sent */
    bool core_holds_result; /* it has not been fed since the latest result */
    uint16_t result_count;  /* or, in a recording, of its messages */
    oido_result_t latest;
    int16_t recorded_level;

    oido_t recognizer;
#if OIDO_FULL
    bool has_grammar;
    oido_sentence_t latest_sentence; /* of no words, unless the latest result is a sentence */
    oido_enrolled_t enrolled;
#endif
} app_t;

/* Whether the stream is of samples for the client, and then whether they are whole, at 16 kHz. */
#if defined(BOARD_HAS_USB) && BOARD_HAS_USB
#define APP_IS_WIDE(source) ((source) == SOURCE_WIDE_RECORDING)
#else
#define APP_IS_WIDE(source) false
#endif
#define APP_IS_RECORDING(source) \
    (APP_RECORDS && ((source) == SOURCE_RECORDING || APP_IS_WIDE(source)))

/* Starts in text mode. A model that the core refuses is reported on the serial line. */
void app_init(app_t *app, const oido_model_t *model, uint32_t *memory, size_t memory_bytes,
              int16_t *request_buffer, uint16_t request_halfwords);

/* One turn of the main loop. False if nothing is left to do, so the board may sleep
 * until the next byte or sample. */
bool app_poll(app_t *app);

#endif
