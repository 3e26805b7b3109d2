#include "extras.h"

#include "board.h"
#include "protocol.h"

#if OIDO_FULL

enum { PIECE_BYTES = 48 };

void extras_forget_client(app_t *app)
{
    bool has_model = app->model_error == OIDO_OK;
    app->has_grammar = has_model && oido_enable(&app->recognizer, OIDO_ALL_LABELS, true);
    if (has_model) oido_enroll(&app->recognizer, false);
}

uint8_t extras_hello_flags(const app_t *app)
{
    bool has_store = app->model_error == OIDO_OK && board_flash();
    return (app->has_grammar ? HELLO_HAS_GRAMMAR : 0) | (has_store ? HELLO_HAS_STORE : 0);
}

uint8_t extras_serve(app_t *app, uint8_t type, const uint8_t *fields, uint16_t field_bytes)
{
    if (type == MESSAGE_ENABLE) {
        bool done = app->has_grammar && field_bytes >= 3 &&
                    oido_enable(&app->recognizer, frame_u16(fields), fields[2]);
        return done ? ERROR_NONE : ERROR_BAD_ARGUMENT;
    }
    if (type != MESSAGE_STORE && type != MESSAGE_BACKUP) return ERROR_UNKNOWN_REQUEST;
    if (app->model_error != OIDO_OK) return ERROR_BAD_MODEL;
    return type == MESSAGE_STORE || field_bytes >= 4 ? ERROR_NONE : ERROR_BAD_ARGUMENT;
}

uint8_t extras_act(app_t *app, uint8_t type, uint8_t *fields, uint16_t field_bytes)
{
    oido_t *rec = &app->recognizer;
    /* Each has a number of this size, and the last three a text after it. */
    uint8_t number_bytes = type == MESSAGE_RESTORE ? 4 : type == MESSAGE_SAVE ? 0 : type == MESSAGE_ENROLL ? 1 : 2;
    bool has_text = type != MESSAGE_ENROLL && type != MESSAGE_DELETE;
    uint8_t *text = fields + number_bytes + 1;
    if (field_bytes < number_bytes + has_text) return ERROR_BAD_ARGUMENT;
    if (has_text && text[-1] >= field_bytes - number_bytes) return ERROR_BAD_ARGUMENT;
    if (has_text) text[text[-1]] = '\0'; /* at worst over the CRC, which has been checked */

    oido_err_t error;
    switch (type) {
    case MESSAGE_ENROLL:
        error = oido_enroll(rec, fields[0]);
        break;
    case MESSAGE_SAVE:
        error = oido_enroll_save(rec, (const char *)text, &app->enrolled);
        break;
    case MESSAGE_RENAME:
        error = oido_word_rename(rec, frame_u16(fields), (const char *)text);
        break;
    case MESSAGE_DELETE:
        error = oido_word_delete(rec, frame_u16(fields));
        break;
    default:
        error = oido_restore(rec, frame_u32(fields), text, text[-1]);
        break;
    }
    app->outcome = (uint16_t)error;
    return ERROR_NONE;
}

static void put_store(frame_writer_t *writer, const oido_t *rec)
{
    oido_store_t store = oido_store(rec);
    frame_put_u8(writer, (uint8_t)store.error);
    frame_put_u16(writer, store.first_label);
    frame_put_u16(writer, store.count);
    frame_put_u32(writer, store.free_bytes);
    frame_put_u32(writer, store.backup_bytes);
    frame_put_u8(writer, oido_enroll_takes(rec));
}

static void put_backup(frame_writer_t *writer, const oido_t *rec, uint32_t offset)
{
    uint8_t piece[PIECE_BYTES], count = (uint8_t)oido_backup(rec, offset, piece, sizeof piece);
    frame_put_u8(writer, count);
    for (size_t i = 0; i < count; i++) frame_put_u8(writer, piece[i]);
}

void extras_put_reply(frame_writer_t *writer, const app_t *app, uint8_t type, const uint8_t *fields)
{
    if (type == MESSAGE_STORE) put_store(writer, &app->recognizer);
    if (type == MESSAGE_BACKUP) put_backup(writer, &app->recognizer, frame_u32(fields));
    if (type >= MESSAGE_ENROLL) frame_put_u8(writer, (uint8_t)app->outcome);
    if (type == MESSAGE_SAVE) {
        frame_put_u16(writer, app->enrolled.label);
        frame_put_u16(writer, app->enrolled.like);
        frame_put_u8(writer, app->enrolled.steady);
    }
}

#endif
