/* An analog microphone on a Raspberry Pi Pico or Pico 2, with Earle Philhower's Arduino core.
 * Compiled against the Pico SDK that the core wraps, but not run on a board. */
#ifndef OIDO_PICO_H
#define OIDO_PICO_H

#include <hardware/adc.h>
#include <hardware/dma.h>

#include "oido.h"

namespace oido {

/* Takes the ADC, so analogRead cannot be used with it, and two DMA channels. It needs no interrupt,
 * so it loses nothing while the sketch writes to flash for a moment. */
class PicoMicrophone {
public:
    /* False unless `pin` is 26 to 29 and two DMA channels are free. Call it once. */
    bool begin(uint8_t pin, uint16_t sample_rate)
    {
        if (started_ || pin < FIRST_PIN || pin > LAST_PIN || sample_rate < LEAST_RATE) return false;
        int first = dma_claim_unused_channel(false), second = dma_claim_unused_channel(false);
        if (first >= 0 && second < 0) dma_channel_unclaim(static_cast<unsigned>(first));
        if (second < 0) return false;
        channels_[0] = static_cast<unsigned>(first);
        channels_[1] = static_cast<unsigned>(second);

        adc_init();
        adc_gpio_init(pin);
        adc_select_input(static_cast<unsigned>(pin - FIRST_PIN));
        adc_fifo_setup(true, true, 1, false, false);
        adc_set_clkdiv(48e6f / static_cast<float>(sample_rate) - 1);
        set_up(channels_[1], channels_[0], false);
        set_up(channels_[0], channels_[1], true);
        adc_run(true);
        return started_ = true;
    }

    /* Never waits. */
    size_t read(int16_t *samples, size_t capacity)
    {
        if (!started_) return 0;
        uint32_t left = dma_channel_hw_addr(channels_[0])->transfer_count;
        left += dma_channel_hw_addr(channels_[1])->transfer_count; /* one of them is zero */
        uint32_t waiting = (0 - left - taken_) % TURN_SAMPLES;
        if (waiting > QUEUE_SAMPLES - MARGIN_SAMPLES) {
            dropped_ += waiting - QUEUE_SAMPLES / 2;
            taken_ += waiting - QUEUE_SAMPLES / 2;
            waiting = QUEUE_SAMPLES / 2;
        }
        size_t count = 0;
        for (; count < capacity && count + 1 < waiting; count++) { /* the last may be on its way */
            samples[count] = oido_sample_from_adc12(queue()[taken_++ % QUEUE_SAMPLES]);
        }
        return count;
    }

    /* Samples dropped because read() came too late. */
    uint32_t overruns() const { return dropped_; }

private:
    enum : uint32_t { FIRST_PIN = 26, LAST_PIN = 29, LEAST_RATE = 1000, MARGIN_SAMPLES = 64 };
    enum : uint32_t { QUEUE_BYTES_LOG2 = 12, QUEUE_SAMPLES = 2048, TURN_SAMPLES = 1u << 24 };

    /* A ring for DMA lies at a multiple of its size. */
    static volatile uint16_t *queue()
    {
        alignas(2 * QUEUE_SAMPLES) static volatile uint16_t samples[QUEUE_SAMPLES];
        return samples;
    }

    /* Each channel goes round the ring for a turn, and then starts the other. */
    static void set_up(unsigned channel, unsigned other, bool start)
    {
        dma_channel_config config = dma_channel_get_default_config(channel);
        channel_config_set_transfer_data_size(&config, DMA_SIZE_16);
        channel_config_set_read_increment(&config, false);
        channel_config_set_write_increment(&config, true);
        channel_config_set_ring(&config, true, QUEUE_BYTES_LOG2);
        channel_config_set_dreq(&config, DREQ_ADC);
        channel_config_set_chain_to(&config, other);
        dma_channel_configure(channel, &config, queue(), &adc_hw->fifo, TURN_SAMPLES, start);
    }

    unsigned channels_[2] = {};
    uint32_t taken_ = 0, dropped_ = 0;
    bool started_ = false;
};

} // namespace oido

#endif
