/* Everything that the application says on the serial line. */
#ifndef OIDO_SEND_H
#define OIDO_SEND_H

#include "app.h"

/* Inlined, these functions' buffers would lie on the stack beneath the core's deepest call. */

/* The reply to the request in app->reader, which has been checked and carried out. */
APP_NOINLINE void send_reply(const app_t *app);

APP_NOINLINE void send_error(uint8_t sequence, uint8_t error);

/* The latest result: its N best choices while the core holds it, and after that the best. */
APP_NOINLINE void send_result(const app_t *app);

/* What the microphone has queued, while it is being recorded. False if that is nothing. */
APP_NOINLINE bool send_samples(app_t *app);

/* Text mode. */
APP_NOINLINE void send_command_line(const app_t *app);
APP_NOINLINE void send_bad_model_line(void);

#endif
