/* The rings that carry bytes and samples from interrupts to the main loop. Each index has one
 * writer, and is read in one instruction, so neither side takes a lock.
 *
 * SERIAL_QUEUE_BYTES, AUDIO_BUFFER_BYTES and MICROPHONE_BITS come from board.toml. */
#ifndef OIDO_QUEUES_H
#define OIDO_QUEUES_H

#include "app.h"
#include "board.h"

/* A call from an interrupt would have an AVR save a dozen more registers. */
#define QUEUE_INLINE static inline __attribute__((always_inline))

#if defined(__AVR__)
typedef uint8_t queue_index_t;
#else
typedef uint32_t queue_index_t;
#endif

/* A sample's top byte is kept apart from its other 2, 4 or 8 bits, which are packed,
 * newest on top. */
#define QUEUE_LOW_BITS (MICROPHONE_BITS > 12 ? 8 : MICROPHONE_BITS > 10 ? 4 : 2)
#define QUEUE_LOW_MASK (uint8_t)(0xFF << (8 - QUEUE_LOW_BITS))
#define QUEUE_LOWS_PER_BYTE (8 / QUEUE_LOW_BITS)
#define QUEUE_BLOCK_BYTES (BOARD_MICROPHONE_BLOCK * (8 + QUEUE_LOW_BITS) / 8)
#define QUEUE_SAMPLES \
    ((AUDIO_BUFFER_BYTES - APP_SHORT_REQUEST_BYTES) / QUEUE_BLOCK_BYTES * BOARD_MICROPHONE_BLOCK)

#if defined(__AVR__) && (QUEUE_SAMPLES > 255 || SERIAL_QUEUE_BYTES > 128)
#error "An AVR's queues are too long for their 8-bit indices."
#endif
#if SERIAL_QUEUE_BYTES & (SERIAL_QUEUE_BYTES - 1)
#error "serial_queue_bytes must be a power of two."
#endif

/* Audio comes from the line or from the microphone, never both, so they share this. */
typedef union {
    int16_t request[AUDIO_BUFFER_BYTES / 2];
    struct {
        uint8_t short_request[APP_SHORT_REQUEST_BYTES];
        volatile uint8_t highs[QUEUE_SAMPLES];
        volatile uint8_t lows[QUEUE_SAMPLES / QUEUE_LOWS_PER_BYTE];
    } microphone;
} audio_buffer_t;

typedef struct {
    queue_index_t bytes_in, bytes_out; /* counts, which wrap */
    queue_index_t sample_head;
    queue_index_t sample_tail; /* always at the start of a block */
    uint32_t overruns;
    uint8_t bytes[SERIAL_QUEUE_BYTES];
} queues_t;

extern audio_buffer_t audio_buffer;
extern volatile queues_t queues;

/* A byte that finds no room is dropped: its frame fails the CRC, and is sent again. */
QUEUE_INLINE void queue_byte(uint8_t byte)
{
    queue_index_t count = queues.bytes_in;
    if ((queue_index_t)(count - queues.bytes_out) == SERIAL_QUEUE_BYTES) return;
    queues.bytes[count % SERIAL_QUEUE_BYTES] = byte;
    queues.bytes_in = (queue_index_t)(count + 1);
}

/* `level` is the ADC's reading, shifted left to fill 16 bits. */
QUEUE_INLINE void queue_sample(uint16_t level)
{
    queue_index_t head = queues.sample_head;
    queue_index_t next = head == QUEUE_SAMPLES - 1 ? 0 : (queue_index_t)(head + 1);
    if (next == queues.sample_tail) {
        queues.overruns++;
        return;
    }
    queues.sample_head = next; /* the main loop cannot look before the interrupt ends */
    audio_buffer.microphone.highs[head] = (uint8_t)(level >> 8);
    volatile uint8_t *lows = &audio_buffer.microphone.lows[head / QUEUE_LOWS_PER_BYTE];
    *lows = (uint8_t)(*lows >> QUEUE_LOW_BITS | ((uint8_t)level & QUEUE_LOW_MASK));
}

QUEUE_INLINE bool queue_has_block(void)
{
    return (queues.sample_head ^ queues.sample_tail) >= BOARD_MICROPHONE_BLOCK;
}

QUEUE_INLINE bool queues_have_work(void)
{
    return queue_has_block() || queues.bytes_in != queues.bytes_out;
}

#endif
