/* For the Uno R3, the classic Nano, the Pro Mini and the Mega 2560. */
#ifndef OIDO_UNO_H
#define OIDO_UNO_H
#if defined(__AVR_ATmega328P__) || defined(__AVR_ATmega2560__)
#define OIDO_HAS_AVR_MICROPHONE 1

#include <Arduino.h>

namespace oido {

/* Takes the ADC and Timer1: analogRead, Servo, and PWM on pins 9 and 10 (on a Mega, 11 and 12)
 * cannot be used with it. */
class AnalogMicrophone {
public:
    /* False unless `pin` is an analog input and the chip's clock gives the rate exactly. */
    bool begin(uint8_t pin, uint16_t sample_rate);

    /* Never waits. Gives samples four at a time. */
    size_t read(int16_t *samples, size_t capacity);

    /* Samples dropped because read() came too late. Stops at 65,535. */
    uint16_t overruns() const;
};

/* Prints to the serial monitor without Serial's 175 bytes of RAM. It cannot read, and it waits
 * for each character to leave. */
class Console : public Print {
public:
    void begin(uint32_t baud);
    size_t write(uint8_t byte) override;
    using Print::write;
};

} // namespace oido

#endif
#endif
