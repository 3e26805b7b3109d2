#include "frame.h"

#include "board.h"
#include "protocol.h"

#define COBS_FULL_BLOCK 0xFF /* the one code that no zero follows */
#define MESSAGE_AT 2         /* in a writer's line, after the opening zero and the first code */

static uint32_t crc32(const uint8_t *bytes, uint16_t count)
{
    uint32_t crc = UINT32_MAX;
    while (count-- > 0) {
        crc ^= *bytes++;
        for (uint8_t bit = 0; bit < 8; bit++) {
            uint8_t low = (uint8_t)crc;
            crc >>= 1;
            if (low & 1) crc ^= UINT32_C(0xEDB88320);
        }
    }
    return ~crc;
}

void frame_reader_init(frame_reader_t *reader, uint8_t *buffer, uint16_t capacity)
{
    reader->message = buffer;
    reader->capacity = capacity;
    reader->code = 0;
}

static void keep(frame_reader_t *reader, uint8_t byte)
{
    if (reader->length < reader->capacity) {
        reader->message[reader->length++] = byte;
    } else {
        reader->overflowed = true;
    }
}

static frame_state_t end_frame(frame_reader_t *reader)
{
    if (reader->code == 0) return FRAME_PENDING;
    reader->code = 0;
    if (reader->overflowed || reader->awaited > 0 ||
        reader->length < MESSAGE_HEADER_BYTES + FRAME_CRC_BYTES) {
        return FRAME_DAMAGED;
    }
    reader->length = (uint16_t)(reader->length - FRAME_CRC_BYTES);
    return crc32(reader->message, reader->length) == frame_u32(reader->message + reader->length)
               ? FRAME_READY
               : FRAME_DAMAGED;
}

frame_state_t frame_read(frame_reader_t *reader, uint8_t byte)
{
    if (byte == 0) return end_frame(reader);
    uint8_t code = reader->code;
    if (code == 0) {
        reader->length = 0;
        reader->overflowed = false;
    }
    if (code != 0 && reader->awaited > 0) {
        reader->awaited--;
    } else {
        reader->code = byte;
        reader->awaited = (uint8_t)(byte - 1);
        if (code == 0 || code == COBS_FULL_BLOCK) return FRAME_PENDING;
        byte = 0; /* which ended the last block */
    }
    keep(reader, byte);
    return FRAME_PENDING;
}

void frame_begin(frame_writer_t *writer, uint8_t type, uint8_t sequence)
{
    writer->length = MESSAGE_AT;
    frame_put_u8(writer, type);
    frame_put_u8(writer, sequence);
}

void frame_put_u8(frame_writer_t *writer, uint8_t value)
{
    writer->line[writer->length++] = value;
}

void frame_put_u16(frame_writer_t *writer, uint16_t value)
{
    frame_put_u8(writer, (uint8_t)value);
    frame_put_u8(writer, (uint8_t)(value >> 8));
}

void frame_put_u32(frame_writer_t *writer, uint32_t value)
{
    frame_put_u16(writer, (uint16_t)value);
    frame_put_u16(writer, (uint16_t)(value >> 16));
}

void frame_put_name(frame_writer_t *writer, const char *name)
{
    uint8_t length = 0;
    while (length < BOARD_NAME_BYTES && board_rom_byte(name + length) != 0) length++;
    frame_put_u8(writer, length);
    for (uint8_t i = 0; i < length; i++) frame_put_u8(writer, board_rom_byte(name + i));
}

void frame_send(frame_writer_t *writer)
{
    uint8_t *line = writer->line;
    frame_put_u32(writer, crc32(line + MESSAGE_AT, (uint16_t)(writer->length - MESSAGE_AT)));

    /* Below 254 bytes, COBS only turns each zero into the distance to the next. */
    uint8_t next_zero = writer->length;
    line[0] = line[1] = line[next_zero] = 0;
    for (uint8_t i = (uint8_t)(next_zero - 1); i > 0; i--) {
        if (line[i] == 0) {
            line[i] = (uint8_t)(next_zero - i);
            next_zero = i;
        }
    }
    board_serial_write(line, (uint8_t)(writer->length + 1));
}
