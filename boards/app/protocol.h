/* The numbers of the serial protocol. docs/protocol.md says what they mean. */
#ifndef OIDO_PROTOCOL_H
#define OIDO_PROTOCOL_H

#include <stdint.h>

#define PROTOCOL_VERSION 1

/* Every message starts with its type and a sequence number. */
#define MESSAGE_HEADER_BYTES 2

enum {
    MESSAGE_HELLO = 0x01,
    MESSAGE_BYE = 0x02,
    MESSAGE_LABEL = 0x03,
    MESSAGE_START = 0x04,
    MESSAGE_AUDIO = 0x05,
    MESSAGE_FINISH = 0x06,
    MESSAGE_POLL = 0x07,
    MESSAGE_STATUS = 0x08,
    MESSAGE_COUNTER = 0x09,
    MESSAGE_ENABLE = 0x0A,
    MESSAGE_PIN = 0x0B,
    MESSAGE_STORE = 0x0C,
    MESSAGE_BACKUP = 0x0D,
    MESSAGE_ENROLL = 0x0E, /* from here to RESTORE, they change the enrolled words */
    MESSAGE_SAVE = 0x0F,
    MESSAGE_RENAME = 0x10,
    MESSAGE_DELETE = 0x11,
    MESSAGE_RESTORE = 0x12,
    MESSAGE_FROM_BOARD = 0x80, /* a reply's type is its request's with this bit set */
    MESSAGE_RESULT = 0xC0,
    MESSAGE_DETAIL = 0xC1,
    MESSAGE_SAMPLES = 0xC2,
    MESSAGE_ERROR = 0xFF
};

enum {
    ERROR_NONE = 0,
    ERROR_BAD_FRAME = 1,
    ERROR_NO_SESSION = 2,
    ERROR_BAD_SEQUENCE = 3,
    ERROR_UNKNOWN_REQUEST = 4,
    ERROR_BAD_ARGUMENT = 5,
    ERROR_NOT_STARTED = 6,
    ERROR_NO_MICROPHONE = 7,
    ERROR_BAD_MODEL = 8
};

enum { SOURCE_SERIAL = 0, SOURCE_MICROPHONE = 1, SOURCE_RECORDING = 2, SOURCE_WIDE_RECORDING = 3 };
enum { SOURCE_NONE = 0xFF }; /* never sent */

enum { RECORDING_RATE = 8000, WIDE_RECORDING_RATE = 16000 }; /* a UART carries only the first */

enum { HELLO_HAS_MICROPHONE = 0x01, HELLO_HAS_GRAMMAR = 0x02, HELLO_HAS_STORE = 0x04 };
enum { HELLO_RECORDS_WIDE = 0x08 };
enum { START_REPORT_REJECTED = 0x01, START_REPORT_WAKE = 0x02 };
enum { RESULT_ACCEPTED = 0x01, RESULT_LAST_CHOICE = 0x02, RESULT_HAS_INTENT = 0x04 };
enum { RESULT_HAS_DETAILS = 0x08, RESULT_WOKE = 0x10 };

/* In text mode, a control character could split the line or steer the terminal. */
static inline uint8_t text_safe(uint8_t character) { return character < ' ' || character == 0x7F ? ' ' : character; }

#endif
