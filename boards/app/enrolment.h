/* The requests about enrolled words. */
#ifndef OIDO_APP_ENROLMENT_H
#define OIDO_APP_ENROLMENT_H

#include "app.h"

/* Carries out one that changes them. Returns the protocol's error; the core's is in app->outcome. */
uint8_t enrolment_act(app_t *app, uint8_t type, uint8_t *fields, uint16_t field_bytes);

/* Any of their replies' fields. */
void enrolment_put_reply(frame_writer_t *writer, const app_t *app, uint8_t type, const uint8_t *fields);

#endif
