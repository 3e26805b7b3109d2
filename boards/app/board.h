/* What the application needs from a board. A board defines all of these, then calls
 * app_init once and app_poll for ever. None is called from an interrupt. */
#ifndef OIDO_BOARD_H
#define OIDO_BOARD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "oido_enroll.h"

/* Constant text is declared BOARD_ROM, which keeps it out of an AVR's RAM. */
#if defined(__AVR__)
#include <avr/pgmspace.h>
#define BOARD_ROM PROGMEM
#define board_rom_byte(address) pgm_read_byte(address)
#else
#define BOARD_ROM
#define board_rom_byte(address) ((uint8_t)*(address))
#endif

/* Longer names of boards and counters are cut. */
#define BOARD_NAME_BYTES 16

extern const char board_name[] BOARD_ROM;

/* Since reset. */
uint32_t board_uptime_ms(void);

/* The next byte, or -1. A receive queue of 16 bytes is enough: a client sends one request
 * at a time, and only short ones while the microphone keeps the application busy. */
int board_serial_read(void);

/* May block until the bytes are sent. */
void board_serial_write(const uint8_t *bytes, uint8_t count);

/* Whether the client's line is fast enough for whole samples at 16 kHz. */
#if defined(BOARD_HAS_USB) && BOARD_HAS_USB
bool board_line_is_usb(void);
#else
#define board_line_is_usb() false
#endif

bool board_has_microphone(uint16_t sample_rate);

/* Starts with an empty queue, which must hold the samples that arrive during the core's
 * slowest frame and the sending of one message. */
void board_microphone_start(uint16_t sample_rate);

/* Also called when there is no microphone, or it is not running. */
void board_microphone_stop(void);

/* Samples moved to the core at once, by way of the stack. It divides the usual windows and hops. */
#define BOARD_MICROPHONE_BLOCK 16

/* Takes up to `capacity` samples from the queue, without waiting. Returns how many. */
uint8_t board_microphone_read(int16_t *samples, uint8_t capacity);

/* Samples dropped since reset because the queue was full. */
uint32_t board_microphone_overruns(void);

/* Makes a pin an output, and sets it. Returns what it then reads, or -1 if it is not free to use. */
int8_t board_pin(uint8_t pin, bool high);

/* Where enrolled words are kept, or NULL. */
const oido_flash_t *board_flash(void);

/* The board's own figures, such as the peak of its stack, numbered from 0.
 * Returns a name declared BOARD_ROM, or NULL after the last. */
const char *board_counter(uint8_t index, uint32_t *value);

#endif
