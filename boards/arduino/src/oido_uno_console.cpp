#include "oido_uno.h"
#ifdef OIDO_HAS_AVR_MICROPHONE

namespace oido {

void Console::begin(uint32_t baud)
{
    UCSR0A = _BV(U2X0);
    UBRR0 = static_cast<uint16_t>((F_CPU / 8 + baud / 2) / baud - 1);
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UCSR0B = _BV(TXEN0);
}

/* Waiting after the byte is as good as before it, and simavr needs that: once Arduino's start-up
 * has turned the UART off, it shows no room until a byte is written. */
size_t Console::write(uint8_t byte)
{
    UDR0 = byte;
    loop_until_bit_is_set(UCSR0A, UDRE0);
    return 1;
}

} // namespace oido

#endif
