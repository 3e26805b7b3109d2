/* What the application adds for grammars and enrolled words, on a chip with room for them. */
#ifndef OIDO_APP_EXTRAS_H
#define OIDO_APP_EXTRAS_H

#include "app.h"

#if OIDO_FULL
/* Each client starts with every rule of a grammar, and with no word half enrolled. */
void extras_forget_client(app_t *app);
uint8_t extras_hello_flags(const app_t *app);

/* Requests that change the words, and the others. Both return the protocol's error. */
uint8_t extras_act(app_t *app, uint8_t type, uint8_t *fields, uint16_t field_bytes);
uint8_t extras_serve(app_t *app, uint8_t type, const uint8_t *fields, uint16_t field_bytes);
void extras_put_reply(frame_writer_t *writer, const app_t *app, uint8_t type,
                      const uint8_t *fields);

#define EXTRAS_SENTENCE(app) (&(app)->latest_sentence)
#else
#define extras_forget_client(app) ((void)0)
#define extras_hello_flags(app) 0
#define extras_act(app, type, fields, field_bytes) ERROR_UNKNOWN_REQUEST
#define extras_serve(app, type, fields, field_bytes) ERROR_UNKNOWN_REQUEST
#define extras_put_reply(writer, app, type, fields) ((void)0)
#define EXTRAS_SENTENCE(app) ((oido_sentence_t *)NULL)
#endif

/* What the application says of a sentence, beyond its label.
 * Sends its words, times and slots in DETAIL messages, and returns how many bytes they make. */
uint16_t sentence_send_details(const oido_t *rec, const oido_sentence_t *sentence, uint16_t number,
                               uint8_t rank);

/* For text mode: its words, then its intent and each `slot=value`, parted by tabs. */
void sentence_send_line(const oido_t *rec, const oido_sentence_t *sentence, uint16_t label);

#endif
