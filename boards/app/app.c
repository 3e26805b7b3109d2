#include "app.h"

#include "board.h"
#include "extras.h"
#include "protocol.h"
#include "send.h"

/* The microphone's queue is emptied before a request is served, unless it outlasts this many
 * blocks: a board that cannot keep up must still be able to say so. */
#define BLOCKS_BEFORE_SERIAL 32

#define HELLO_FIELD_BYTES 5

APP_NOINLINE static void stop_stream(app_t *app)
{
    board_microphone_stop();
    app->source = SOURCE_NONE;
    app->reader.capacity = app->request_bytes;
}

static uint8_t start_stream(app_t *app, oido_mode_t mode, uint8_t source, uint8_t sensitivity)
{
    uint16_t sample_rate = APP_IS_WIDE(source)        ? WIDE_RECORDING_RATE
                           : APP_IS_RECORDING(source) ? RECORDING_RATE
                                                      : oido_sample_rate(&app->recognizer);
    if (source != SOURCE_SERIAL && !board_has_microphone(sample_rate)) {
        return ERROR_NO_MICROPHONE;
    }
    stop_stream(app);
    oido_set_sensitivity(&app->recognizer, sensitivity);
    oido_start(&app->recognizer, mode);
    app->source = source;
    app->result_count = 0;
    app->has_result = false;
    if (source != SOURCE_SERIAL) {
        app->reader.capacity = APP_SHORT_REQUEST_BYTES;
        board_microphone_start(sample_rate);
    }
    return ERROR_NONE;
}

static void enter_text_mode(app_t *app)
{
    extras_forget_client(app);
    stop_stream(app);
    app->in_session = false;
    app->reports = 0;
    app->nbest = 1;
    if (app->model_error == OIDO_OK) {
        start_stream(app, OIDO_LISTEN, SOURCE_MICROPHONE, OIDO_SENSITIVITY_DEFAULT);
    } else {
        send_bad_model_line();
    }
}

APP_NOINLINE static void announce_result(app_t *app)
{
    app->result_waits = false;
    if (app->in_session) {
        send_result(app);
    } else {
        send_command_line(app);
    }
}

/* Follows every call that gives the core audio or ends it. True if there was a result. */
static bool report_result(app_t *app)
{
    oido_result_t best;
    app->core_holds_result = false;
    if (!oido_result(&app->recognizer, 0, &best)) return false;
    bool woke = app->reports & START_REPORT_WAKE && oido_woke(&app->recognizer);
    if (!best.accepted && !woke && !(app->reports & START_REPORT_REJECTED)) return false;
    app->core_holds_result = true;
    app->woke = woke;
    app->latest = best;
    oido_sentence_t *sentence = EXTRAS_SENTENCE(app);
    if (sentence && !oido_sentence(&app->recognizer, 0, sentence)) sentence->count = 0;
    app->has_result = true;
    app->result_count++;
    /* The microphone's queue is at its fullest now. Only the N best cannot wait for it. */
    app->result_waits = true;
    if (app->source != SOURCE_MICROPHONE || app->nbest > 1) announce_result(app);
    return true;
}

/* Stops at a result, so that the core still holds it if the client asks for it again. */
static uint16_t feed_until_result(app_t *app, const int16_t *samples, uint16_t count)
{
    size_t used = 0;
    while (used < count) {
        used += oido_feed(&app->recognizer, samples + used, count - used);
        if (report_result(app)) break;
    }
    return (uint16_t)used;
}

static bool has_counter(uint8_t index)
{
    uint32_t value;
    return board_counter(index, &value) != NULL;
}

static uint8_t on_start(app_t *app, const uint8_t *fields)
{
    uint8_t mode = fields[0], source = fields[1], nbest = fields[2], sensitivity = fields[3];
    uint8_t last_source = !APP_RECORDS          ? SOURCE_MICROPHONE
                          : board_line_is_usb() ? SOURCE_WIDE_RECORDING
                                                : SOURCE_RECORDING;
    if (mode > OIDO_UTTERANCE || source > last_source || nbest == 0 ||
        sensitivity > OIDO_SENSITIVITY_MAX) {
        return ERROR_BAD_ARGUMENT;
    }
    uint8_t error = start_stream(app, (oido_mode_t)mode, source, sensitivity);
    if (error == ERROR_NONE) {
        app->nbest = nbest;
        app->reports = fields[4];
    }
    return error;
}

static uint8_t on_audio(app_t *app, uint8_t *fields, uint16_t field_bytes)
{
    uint16_t count = frame_u16(fields);
    if (count > field_bytes / 2 - 1) return ERROR_BAD_ARGUMENT;
    if (app->source != SOURCE_SERIAL) return ERROR_NOT_STARTED;

    /* The buffer is an array of int16_t, and the samples lie at an even offset in it. */
    int16_t *samples = (int16_t *)(void *)(fields + 2);
    for (uint16_t i = 0; i < count; i++) {
        samples[i] = (int16_t)frame_u16((const uint8_t *)&samples[i]);
    }
    app->outcome = feed_until_result(app, samples, count);
    return ERROR_NONE;
}

static uint8_t on_finish(app_t *app)
{
    if (app->source == SOURCE_NONE) return ERROR_NOT_STARTED;
    stop_stream(app);
    oido_finish(&app->recognizer);
    report_result(app);
    return ERROR_NONE;
}

static bool changes_words(uint8_t type)
{
    return OIDO_FULL && type >= MESSAGE_ENROLL && type <= MESSAGE_RESTORE;
}

/* Requests that change the stream or the words. These must not be carried out twice. */
static uint8_t act(app_t *app, uint8_t type, uint8_t *fields, uint16_t field_bytes)
{
    if (app->model_error != OIDO_OK) return ERROR_BAD_MODEL;
    if (type == MESSAGE_FINISH) return on_finish(app);
    if (type == MESSAGE_START) return field_bytes < 5 ? ERROR_BAD_ARGUMENT : on_start(app, fields);
    if (changes_words(type)) {
        stop_stream(app);
        app->has_result = false; /* its label may come to mean another word */
        return extras_act(app, type, fields, field_bytes);
    }
    return field_bytes < 2 ? ERROR_BAD_ARGUMENT : on_audio(app, fields, field_bytes);
}

/* Checks the request in app->reader and carries it out. */
static uint8_t serve(app_t *app)
{
    uint8_t type = app->reader.message[0], sequence = app->reader.message[1];
    uint8_t *fields = app->reader.message + MESSAGE_HEADER_BYTES;
    uint16_t field_bytes = (uint16_t)(app->reader.length - MESSAGE_HEADER_BYTES);

    if (type == MESSAGE_HELLO) {
        if (field_bytes < HELLO_FIELD_BYTES) return ERROR_BAD_ARGUMENT;
        stop_stream(app);
        extras_forget_client(app);
        app->in_session = true;
        app->sequence = sequence;
        app->error = ERROR_BAD_SEQUENCE; /* for an action that reuses the hello's number */
        app->result_count = 0;
        app->has_result = false;
        return ERROR_NONE;
    }
    if (!app->in_session) return ERROR_NO_SESSION;
    bool repeated = sequence == app->sequence;
    if (!repeated && sequence != (uint8_t)(app->sequence + 1)) return ERROR_BAD_SEQUENCE;
    app->sequence = sequence;

    if ((type >= MESSAGE_START && type <= MESSAGE_FINISH) || changes_words(type)) {
        if (!repeated) app->error = act(app, type, fields, field_bytes);
        return app->error;
    }
    switch (type) {
    case MESSAGE_LABEL:
        if (app->model_error != OIDO_OK) return ERROR_BAD_MODEL;
        return field_bytes >= 3 && frame_u16(fields) < oido_label_count(&app->recognizer)
                   ? ERROR_NONE
                   : ERROR_BAD_ARGUMENT;
    case MESSAGE_POLL:
        if (field_bytes < 2) return ERROR_BAD_ARGUMENT;
        if (app->has_result && frame_u16(fields) != app->result_count) send_result(app);
        return ERROR_NONE;
    case MESSAGE_COUNTER:
        return field_bytes >= 1 && has_counter(fields[0]) ? ERROR_NONE : ERROR_BAD_ARGUMENT;
    case MESSAGE_PIN:
        if (field_bytes < 2) return ERROR_BAD_ARGUMENT;
        app->outcome = (uint8_t)board_pin(fields[0], fields[1]);
        return ERROR_NONE;
    case MESSAGE_STATUS:
    case MESSAGE_BYE:
        return ERROR_NONE;
    default:
        return extras_serve(app, type, fields, field_bytes);
    }
}

static void answer(app_t *app)
{
    uint8_t type = app->reader.message[0];
    if (type & MESSAGE_FROM_BOARD) return; /* an echo: answering it would never end */
    uint8_t error = serve(app);
    if (error != ERROR_NONE) {
        send_error(app->reader.message[1], error);
        return;
    }
    send_reply(app);
    if (type == MESSAGE_BYE) enter_text_mode(app);
}

static void refuse_damaged(app_t *app)
{
    const frame_reader_t *reader = &app->reader;
    app->bad_frames++;
    if (app->in_session) {
        send_error(app->sequence, ERROR_BAD_FRAME);
    } else if (reader->overflowed && reader->message[0] == MESSAGE_AUDIO) {
        /* A reset cut an utterance short, and the microphone now has the room for its audio. */
        send_error(reader->message[1], ERROR_NO_SESSION);
    }
}

/* Takes one frame at most, and a bounded run of noise, so as not to starve the microphone. */
static bool poll_serial(app_t *app)
{
    for (uint8_t taken = 0; taken < UINT8_MAX; taken++) {
        int byte = board_serial_read();
        if (byte < 0) return taken > 0;
        frame_state_t state = frame_read(&app->reader, (uint8_t)byte);
        if (state == FRAME_PENDING) continue;
        if (state == FRAME_READY) {
            answer(app);
        } else {
            refuse_damaged(app);
        }
        break;
    }
    return true;
}

static bool poll_microphone(app_t *app)
{
    int16_t samples[BOARD_MICROPHONE_BLOCK];
    if (app->source != SOURCE_MICROPHONE) return false;
    uint8_t count = board_microphone_read(samples, BOARD_MICROPHONE_BLOCK);
    for (uint8_t used = 0; used < count;) {
        used = (uint8_t)(used + oido_feed(&app->recognizer, samples + used, (uint8_t)(count - used)));
        report_result(app);
    }
    return count > 0;
}

void app_init(app_t *app, const oido_model_t *model, uint32_t *memory, size_t memory_bytes,
              int16_t *request_buffer, uint16_t request_halfwords)
{
    app->request_bytes = (uint16_t)(2 * request_halfwords);
    frame_reader_init(&app->reader, (uint8_t *)request_buffer, app->request_bytes);
    app->bad_frames = 0;
    app->result_waits = false;
    app->model_error = (uint8_t)oido_init(&app->recognizer, model, memory, memory_bytes);
    if (OIDO_FULL && app->model_error == OIDO_OK) oido_store_open(&app->recognizer, board_flash());
    enter_text_mode(app);
}

bool app_poll(app_t *app)
{
    uint8_t blocks = 0;
    while (blocks < BLOCKS_BEFORE_SERIAL && poll_microphone(app)) blocks++;
    if (app->result_waits) announce_result(app);
    if (APP_IS_RECORDING(app->source) && send_samples(app)) blocks = BLOCKS_BEFORE_SERIAL;
    return poll_serial(app) || blocks == BLOCKS_BEFORE_SERIAL;
}
