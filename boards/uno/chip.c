/* Arduino Uno: an ATmega328P on a 16 MHz crystal, with the microphone on A0. */
#include "chip.h"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

#include "queues.h"

#define TICK_MS 8
#define TICK_PRESCALER 1024
#define ADC_CLOCK_125_KHZ 7 /* a conversion takes 108 us */
#define ADC_CLOCK_250_KHZ 6

static volatile uint32_t uptime_ms;

ISR(TIMER0_COMPA_vect) { uptime_ms += TICK_MS; }

ISR(USART_RX_vect) { queue_byte(UDR0); }

/* The same compare match has just started the next conversion in hardware, so that the
 * interrupt's latency puts no jitter on the samples. */
ISR(TIMER1_COMPB_vect) { queue_sample(ADC); }

void chip_init(void)
{
    MCUSR = 0; /* a bootloader may have left the watchdog running */
    wdt_disable();

    UCSR0A = _BV(U2X0);
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UBRR0 = (CLOCK_HZ / 8 + CHIP_BAUD / 2) / CHIP_BAUD - 1;
    UCSR0B = _BV(RXCIE0) | _BV(RXEN0) | _BV(TXEN0);

    TCCR0A = _BV(WGM01);
    TCCR0B = _BV(CS02) | _BV(CS00);
    OCR0A = CLOCK_HZ / 1000 * TICK_MS / TICK_PRESCALER - 1;
    TIMSK0 = _BV(OCIE0A);

    ADMUX = _BV(REFS0) | _BV(ADLAR);  /* A0 against AVcc */
    ADCSRB = _BV(ADTS2) | _BV(ADTS0); /* triggered by timer 1's compare match B */
    DIDR0 = _BV(ADC0D);

    SMCR = _BV(SE); /* idle: the timers, the UART and the ADC run on */
    sei();
}

/* The instruction after sei runs before any interrupt, so none is lost before the sleep. */
void chip_wait(void)
{
    cli();
    while (!queues_have_work()) {
        sei();
        sleep_cpu();
        cli();
    }
    sei();
}

void chip_microphone_start(uint16_t sample_rate)
{
    bool fast = sample_rate > 8000;
    uint8_t enabled = _BV(ADEN) | (fast ? ADC_CLOCK_250_KHZ : ADC_CLOCK_125_KHZ);

    /* The first conversion is a slow one. It gives the first interrupt something to read. */
    ADCSRA = enabled | _BV(ADSC);
    loop_until_bit_is_clear(ADCSRA, ADSC);

    TCCR1B = _BV(WGM12) | _BV(CS10);
    OCR1A = OCR1B = fast ? CLOCK_HZ / 16000 - 1 : CLOCK_HZ / 8000 - 1;
    TCNT1 = 0;
    TIFR1 = _BV(OCF1B);
    ADCSRA = enabled | _BV(ADATE);
    TIMSK1 = _BV(OCIE1B);
}

void chip_microphone_stop(void)
{
    TIMSK1 = 0;
    TCCR1B = 0;
    ADCSRA = 0;
}

uint32_t board_uptime_ms(void)
{
    cli();
    uint32_t now_ms = uptime_ms;
    sei();
    return now_ms;
}

void board_serial_write(const uint8_t *bytes, uint8_t count)
{
    while (count-- > 0) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = *bytes++;
    }
}

/* By the numbers on the board. Pins 0 and 1 are the serial line. */
int8_t board_pin(uint8_t pin, bool high)
{
    if ((uint8_t)(pin - 2) > 13 - 2) return -1;
    volatile uint8_t *port = pin < 8 ? &PIND : &PINB; /* which its DDR and its PORT follow */
    uint8_t bit = (uint8_t)(1 << pin % 8);
    if (!(port[2] & bit) == high) port[0] = bit; /* which toggles it */
    port[1] |= bit;
    __asm__ volatile("nop");
    return (port[0] & bit) != 0;
}
