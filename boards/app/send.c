#include "send.h"

#include "board.h"
#include "extras.h"
#include "protocol.h"

#define LABEL_PIECE_BYTES 16

/* In the order of their codes. */
static const char error_names[] BOARD_ROM =
    "bad-frame\0no-session\0bad-sequence\0unknown-request\0bad-argument\0not-started\0no-microphone\0bad-model";

static void put_hello(frame_writer_t *writer, const app_t *app, uint32_t token)
{
    const oido_t *rec = &app->recognizer;
    uint32_t crc = 0;
    uint16_t sample_rate = 0, label_count = 0;
    frame_put_u32(writer, token);
    if (app->model_error == OIDO_OK) {
        crc = oido_model_crc(rec);
        sample_rate = oido_sample_rate(rec);
        label_count = oido_label_count(rec);
    }
    frame_put_u8(writer, PROTOCOL_VERSION);
    frame_put_u8(writer, OIDO_VERSION_MAJOR);
    frame_put_u8(writer, OIDO_VERSION_MINOR);
    uint8_t flags = sample_rate && board_has_microphone(sample_rate) ? HELLO_HAS_MICROPHONE : 0;
    if (APP_RECORDS && board_line_is_usb()) flags |= HELLO_RECORDS_WIDE;
    frame_put_u8(writer, flags | extras_hello_flags(app));
    frame_put_u16(writer, (uint16_t)(app->request_bytes - FRAME_CRC_BYTES));
    frame_put_u8(writer, app->model_error);
    frame_put_u32(writer, crc);
    frame_put_u16(writer, sample_rate);
    frame_put_u16(writer, label_count);
    frame_put_name(writer, board_name);
}

static void put_label(frame_writer_t *writer, const oido_t *rec, uint16_t label, uint8_t offset)
{
    char piece[LABEL_PIECE_BYTES + 1];
    uint8_t length = (uint8_t)oido_label(rec, label, offset, piece, sizeof piece);
    uint8_t count = length > offset ? (uint8_t)(length - offset) : 0;
    if (count > LABEL_PIECE_BYTES) count = LABEL_PIECE_BYTES;
    frame_put_u8(writer, length);
    frame_put_u8(writer, count);
    for (const char *at = piece; count > 0; count--) frame_put_u8(writer, (uint8_t)*at++);
}

static void put_status(frame_writer_t *writer, const app_t *app)
{
    uint32_t value;
    uint8_t counters = 0;
    while (board_counter(counters, &value) != NULL) counters++;
    frame_put_u32(writer, board_uptime_ms());
    frame_put_u32(writer, board_microphone_overruns());
    frame_put_u32(writer, app->bad_frames);
    frame_put_u8(writer, counters);
}

static void put_counter(frame_writer_t *writer, uint8_t index)
{
    uint32_t value;
    const char *name = board_counter(index, &value);
    frame_put_u32(writer, value);
    frame_put_name(writer, name);
}

APP_NOINLINE static void put_reply(frame_writer_t *writer, const app_t *app)
{
    uint8_t type = app->reader.message[0];
    const uint8_t *fields = app->reader.message + MESSAGE_HEADER_BYTES;
    frame_begin(writer, type | MESSAGE_FROM_BOARD, app->sequence);
    switch (type) {
    case MESSAGE_HELLO:
        put_hello(writer, app, frame_u32(fields));
        break;
    case MESSAGE_LABEL:
        put_label(writer, &app->recognizer, frame_u16(fields), fields[2]);
        break;
    case MESSAGE_AUDIO:
    case MESSAGE_FINISH:
    case MESSAGE_POLL:
        frame_put_u16(writer, app->result_count);
        if (type == MESSAGE_AUDIO) frame_put_u16(writer, app->outcome);
        if (type != MESSAGE_POLL) break;
        frame_put_u32(writer, board_microphone_overruns());
        frame_put_u8(writer, (uint8_t)oido_level_db(&app->recognizer));
        break;
    case MESSAGE_PIN:
        frame_put_u8(writer, (uint8_t)app->outcome);
        break;
    case MESSAGE_STATUS:
        put_status(writer, app);
        break;
    case MESSAGE_COUNTER:
        put_counter(writer, fields[0]);
        break;
    default:
        extras_put_reply(writer, app, type, fields);
        break;
    }
}

void send_reply(const app_t *app)
{
    frame_writer_t writer;
    put_reply(&writer, app);
    frame_send(&writer);
}

void send_error(uint8_t sequence, uint8_t error)
{
    frame_writer_t writer;
    frame_begin(&writer, MESSAGE_ERROR, sequence);
    frame_put_u8(&writer, error);
    const char *name = error_names;
    while (error > 1) {
        if (board_rom_byte(name++) == 0) error--;
    }
    frame_put_name(&writer, name);
    frame_send(&writer);
}

static const oido_sentence_t *latest_sentence(const app_t *app)
{
    const oido_sentence_t *sentence = EXTRAS_SENTENCE(app);
    return (void)app, sentence && sentence->count > 0 ? sentence : NULL;
}

APP_NOINLINE static uint16_t send_details(const app_t *app, uint8_t rank, uint8_t *flags)
{
    oido_sentence_t sentence = *latest_sentence(app);
    if (rank > 0) oido_sentence(&app->recognizer, rank, &sentence);
    *flags = (uint8_t)(*flags | RESULT_HAS_DETAILS | (sentence.has_intent ? RESULT_HAS_INTENT : 0));
    return sentence_send_details(&app->recognizer, &sentence, app->result_count, rank);
}

void send_result(const app_t *app)
{
    oido_result_t choice = app->latest;
    bool more = true;
    for (uint8_t rank = 0; more; rank++) {
        frame_writer_t writer;
        uint8_t flags = choice.accepted ? RESULT_ACCEPTED : 0;
        if (app->woke) flags |= RESULT_WOKE;
        uint16_t detail_bytes = latest_sentence(app) ? send_details(app, rank, &flags) : 0;
        frame_begin(&writer, MESSAGE_RESULT, 0);
        frame_put_u16(&writer, app->result_count);
        frame_put_u8(&writer, rank);
        frame_put_u16(&writer, choice.label);
        frame_put_u16(&writer, (uint16_t)choice.score);
        frame_put_u16(&writer, choice.confidence);
        frame_put_u32(&writer, choice.start_ms);
        frame_put_u32(&writer, choice.end_ms);
        more = app->core_holds_result && rank + 1 < app->nbest &&
               oido_result(&app->recognizer, (uint16_t)(rank + 1), &choice);
        frame_put_u8(&writer, more ? flags : (uint8_t)(flags | RESULT_LAST_CHOICE));
        if (latest_sentence(app)) frame_put_u16(&writer, detail_bytes);
        frame_send(&writer);
    }
}

/* The code n moves the level by 2n|n|. Speech moves little from one sample to the next, so a byte
 * holds it nearly as well as a 10-bit ADC does. The level never overshoots, and so never wraps. */
static uint8_t encode(int16_t *level, int16_t sample)
{
    bool falls = sample < *level;
    uint16_t gap = (uint16_t)((uint16_t)sample - (uint16_t)*level);
    uint8_t root = 0;
    if (falls) gap = (uint16_t)-gap;
    for (uint8_t bit = 64; bit > 0; bit >>= 1) {
        uint8_t tried = root | bit;
        if ((unsigned)(tried * tried) <= gap / 2u) root = tried;
    }
    int8_t code = (int8_t)(falls ? -root : root);
    *level = (int16_t)(*level + 2 * code * root);
    return (uint8_t)code;
}

/* The further the line falls behind, the more samples share one frame's overhead. */
bool send_samples(app_t *app)
{
    enum { FIRST_CODE_AT = 6, END = 2 + FRAME_SEND_BYTES }; /* in a writer's line */
    bool is_wide = APP_IS_WIDE(app->source);
    uint8_t count, block_bytes = is_wide ? 2 * BOARD_MICROPHONE_BLOCK : BOARD_MICROPHONE_BLOCK;
    int16_t samples[BOARD_MICROPHONE_BLOCK];
    frame_writer_t writer;
    frame_begin(&writer, MESSAGE_SAMPLES, (uint8_t)app->result_count);
    frame_put_u16(&writer, (uint16_t)app->recorded_level);
    while (writer.length <= END - block_bytes &&
           (count = board_microphone_read(samples, BOARD_MICROPHONE_BLOCK))) {
        for (const int16_t *sample = samples; count > 0; count--, sample++) {
            if (is_wide) {
                frame_put_u16(&writer, (uint16_t)*sample);
            } else {
                frame_put_u8(&writer, encode(&app->recorded_level, *sample));
            }
        }
    }
    if (writer.length == FIRST_CODE_AT) return false;
    app->result_count++;
    frame_send(&writer);
    return true;
}

static void send_character(uint8_t character)
{
    board_serial_write(&character, 1);
}

static void send_rom_text(const char *text)
{
    for (; board_rom_byte(text) != 0; text++) send_character(board_rom_byte(text));
}

static void send_command(const app_t *app)
{
    if (latest_sentence(app)) {
        sentence_send_line(&app->recognizer, latest_sentence(app), app->latest.label);
        return;
    }
    char piece[2];
    for (size_t at = 0;
         at < oido_label(&app->recognizer, app->latest.label, at, piece, sizeof piece); at++) {
        send_character(text_safe((uint8_t)piece[0]));
    }
}

void send_command_line(const app_t *app)
{
    static const char line_end[] BOARD_ROM = "\r\n";
    send_command(app);
    send_rom_text(line_end);
}

void send_bad_model_line(void)
{
    static const char line[] BOARD_ROM = "oido: bad model\r\n";
    send_rom_text(line);
}
