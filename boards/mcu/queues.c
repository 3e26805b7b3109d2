#include "queues.h"

#include "chip.h"

#define MID_LEVEL 0x8000u

audio_buffer_t audio_buffer;
volatile queues_t queues;

int board_serial_read(void)
{
    queue_index_t count = queues.bytes_out;
    if (count == queues.bytes_in) return -1;
    uint8_t byte = queues.bytes[count % SERIAL_QUEUE_BYTES];
    queues.bytes_out = (queue_index_t)(count + 1);
    return byte;
}

bool board_has_microphone(uint16_t sample_rate)
{
    return MICROPHONE_BITS > 0 && (sample_rate == 8000 || sample_rate == 16000);
}

void board_microphone_start(uint16_t sample_rate)
{
#if MICROPHONE_BITS > 0
    chip_microphone_start(sample_rate);
#else
    (void)sample_rate;
#endif
}

void board_microphone_stop(void)
{
#if MICROPHONE_BITS > 0
    chip_microphone_stop();
#endif
    queues.sample_head = queues.sample_tail = 0;
}

/* Whole blocks only: a call to the core for each sample would take a quarter of an AVR's time. */
uint8_t board_microphone_read(int16_t *samples, uint8_t capacity)
{
    if (capacity < BOARD_MICROPHONE_BLOCK || !queue_has_block()) return 0;
    queue_index_t tail = (queue_index_t)(queues.sample_tail + BOARD_MICROPHONE_BLOCK);
    const volatile uint8_t *high = audio_buffer.microphone.highs + tail;
    const volatile uint8_t *low = audio_buffer.microphone.lows + tail / QUEUE_LOWS_PER_BYTE;
    uint8_t lows = 0;
    samples += BOARD_MICROPHONE_BLOCK; /* newest first, as the low bits come */
    for (uint8_t left = BOARD_MICROPHONE_BLOCK; left > 0; left--) {
        if (left % QUEUE_LOWS_PER_BYTE == 0) lows = *--low;
        uint8_t fraction = lows & QUEUE_LOW_MASK;
        lows = (uint8_t)(lows << QUEUE_LOW_BITS);
        *--samples = (int16_t)(((unsigned)*--high << 8 | fraction) ^ MID_LEVEL);
    }
    queues.sample_tail = tail == QUEUE_SAMPLES ? 0 : tail;
    return BOARD_MICROPHONE_BLOCK;
}

uint32_t board_microphone_overruns(void)
{
    uint32_t count;
    do count = queues.overruns; /* an 8-bit chip may be interrupted between its bytes */
    while (count != queues.overruns);
    return count;
}
