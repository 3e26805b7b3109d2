/* Messages on the line: a CRC-32 is appended, and COBS leaves zero free to part the frames. */
#ifndef OIDO_FRAME_H
#define OIDO_FRAME_H

#include <stdbool.h>
#include <stdint.h>

#define FRAME_CRC_BYTES 4

/* The longest message that a board sends. Labels and N-best lists go out in pieces. */
#define FRAME_SEND_BYTES 68

typedef struct {
    uint8_t *message;
    uint16_t capacity;
    uint16_t length;
    uint8_t code;     /* of the current COBS block; 0 between frames */
    uint8_t awaited;  /* bytes of that block still to come */
    bool overflowed;
} frame_reader_t;

typedef enum { FRAME_PENDING, FRAME_READY, FRAME_DAMAGED } frame_state_t;

/* `capacity` counts the CRC too. */
void frame_reader_init(frame_reader_t *reader, uint8_t *buffer, uint16_t capacity);

/* After FRAME_READY, `message` and `length` hold a message, header included, until the
 * next byte. */
frame_state_t frame_read(frame_reader_t *reader, uint8_t byte);

/* Lives on the stack only while a message is sent. */
typedef struct {
    uint8_t length;
    uint8_t line[2 + FRAME_SEND_BYTES + FRAME_CRC_BYTES + 1]; /* zero, code, ..., zero */
} frame_writer_t;

void frame_begin(frame_writer_t *writer, uint8_t type, uint8_t sequence);
void frame_put_u8(frame_writer_t *writer, uint8_t value);
void frame_put_u16(frame_writer_t *writer, uint16_t value);
void frame_put_u32(frame_writer_t *writer, uint32_t value);

/* A length, then up to BOARD_NAME_BYTES of text that was declared BOARD_ROM. */
void frame_put_name(frame_writer_t *writer, const char *name);

void frame_send(frame_writer_t *writer);

#if defined(__AVR__) /* where the shifts below take four times the flash */
static inline uint16_t frame_u16(const uint8_t *bytes)
{
    uint16_t value;
    __builtin_memcpy(&value, bytes, sizeof value);
    return value;
}

static inline uint32_t frame_u32(const uint8_t *bytes)
{
    uint32_t value;
    __builtin_memcpy(&value, bytes, sizeof value);
    return value;
}
#else
static inline uint16_t frame_u16(const uint8_t *bytes)
{
    return (uint16_t)(bytes[0] | (uint16_t)bytes[1] << 8);
}

static inline uint32_t frame_u32(const uint8_t *bytes)
{
    return frame_u16(bytes) | (uint32_t)frame_u16(bytes + 2) << 16;
}
#endif

#endif
