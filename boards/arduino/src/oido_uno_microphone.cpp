#include "oido_uno.h"
#ifdef OIDO_HAS_AVR_MICROPHONE

#include <util/atomic.h>

#include "oido.h"

namespace {

/* The queue holds what arrives while the core works on a frame. It is packed to save RAM. */
enum : uint8_t { GROUP_SAMPLES = 4, QUEUE_GROUPS = 36 };
enum : uint8_t { BANK_CHANNELS = 8, CHANNELS = NUM_ANALOG_INPUTS > 8 ? 16 : 8 };

struct Group {
    uint8_t high_bits[GROUP_SAMPLES];
    uint8_t low_bits; /* two for each reading, the first reading's lowest */
};

volatile Group queue[QUEUE_GROUPS];
volatile uint8_t filling, oldest; /* equal when no group is whole */
volatile uint16_t dropped_samples;
uint8_t filled_samples;

inline __attribute__((always_inline)) uint8_t after(uint8_t group)
{
    return group == QUEUE_GROUPS - 1 ? 0 : static_cast<uint8_t>(group + 1);
}

} // namespace

/* Collects the last tick's conversion. The timer starts each one in hardware, so an interrupt
 * that comes late puts no jitter on the samples. */
ISR(TIMER1_COMPB_vect)
{
    uint8_t low = ADCL, high = ADCH; /* left-adjusted, and to be read in this order */

    volatile Group &group = queue[filling];
    group.high_bits[filled_samples] = high;
    group.low_bits = static_cast<uint8_t>(group.low_bits >> 2 | (low & 0xC0));
    if (++filled_samples < GROUP_SAMPLES) return;
    filled_samples = 0;
    uint8_t next = after(filling);
    if (next != oldest) {
        filling = next;
    } else {
        uint16_t dropped = dropped_samples + GROUP_SAMPLES;
        dropped_samples = dropped < GROUP_SAMPLES ? 0xFFFF : dropped;
    }
}

namespace oido {

bool AnalogMicrophone::begin(uint8_t pin, uint16_t sample_rate)
{
    const uint8_t enabled = _BV(ADEN) | _BV(ADPS2) | _BV(ADPS1); /* on 1/64 of the chip's clock */
    const uint16_t conversion_cycles = 14 * 64;
    uint8_t channel = pin >= A0 ? static_cast<uint8_t>(pin - A0) : pin;
    if (channel >= CHANNELS || sample_rate < 8000 || F_CPU % sample_rate != 0) return false;
    uint16_t cycles = static_cast<uint16_t>(F_CPU / sample_rate);
    if (cycles < conversion_cycles) return false;

    TIMSK1 = 0;
    filling = oldest = filled_samples = 0;
    /* A pin at half the supply would upset its logic input. An Uno's A6 and A7 have none. */
    uint8_t bit = static_cast<uint8_t>(1 << channel % BANK_CHANNELS);
    if (channel < (CHANNELS > 8 ? 8 : 6)) DIDR0 |= bit;
    ADMUX = _BV(REFS0) | _BV(ADLAR) | channel % BANK_CHANNELS;
    ADCSRB = _BV(ADTS2) | _BV(ADTS0); /* the trigger is Timer1's compare match B */
#ifdef MUX5
    if (channel >= BANK_CHANNELS) DIDR2 |= bit, ADCSRB |= _BV(MUX5);
#endif
    ADCSRA = enabled | _BV(ADSC); /* something for the first interrupt to collect */
    loop_until_bit_is_clear(ADCSRA, ADSC);

    TCCR1A = 0;
    TCCR1B = _BV(WGM12) | _BV(CS10); /* counts the chip's cycles, from 0 to OCR1A */
    OCR1A = OCR1B = cycles - 1;
    TCNT1 = 0;
    TIFR1 = _BV(OCF1B);
    ADCSRA = enabled | _BV(ADATE);
    TIMSK1 = _BV(OCIE1B);
    return true;
}

size_t AnalogMicrophone::read(int16_t *samples, size_t capacity)
{
    size_t count = 0;
    for (; count + GROUP_SAMPLES <= capacity && oldest != filling; oldest = after(oldest)) {
        volatile Group &group = queue[oldest];
        uint8_t low_bits = group.low_bits;
        for (uint8_t i = 0; i < GROUP_SAMPLES; i++, low_bits >>= 2) {
            samples[count++] = oido_sample_from_adc10(group.high_bits[i] << 2 | (low_bits & 3));
        }
    }
    return count;
}

uint16_t AnalogMicrophone::overruns() const
{
    uint16_t dropped = 0;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) dropped = dropped_samples;
    return dropped;
}

} // namespace oido

#endif
