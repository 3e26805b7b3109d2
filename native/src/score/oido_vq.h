/* The multi-stream vector quantizer. Each dimension of a stream is a filter over one feature's
 * recent history, which makes it a static, a delta or a delta-delta. */
#ifndef OIDO_VQ_H
#define OIDO_VQ_H

#include "../kernels/oido_kernels.h"
#include "../oido_container.h"

#define OIDO_MAX_STREAMS 48

/* The checked section, or NULL. `rows` is the number of codes in all its streams. */
const uint8_t *oido_vq_open(const uint8_t *model, uint8_t frame_size, uint16_t *rows);

uint8_t oido_vq_streams(const uint8_t *section);
uint8_t oido_vq_delay_frames(const uint8_t *section);

/* `history` holds OIDO_TAPS values for each feature, newest first, aligned to 4 bytes. */
void oido_vq_prime(int8_t *history, const int8_t *frame, uint8_t frame_size);

oido_vq_cursor_t oido_vq_begin(const uint8_t *section);

/* The next stream's nearest code, counted over the codes of all streams. */
uint16_t oido_vq_next(oido_vq_cursor_t *cursor, const int8_t *history);

#endif
