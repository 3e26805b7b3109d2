/* A 24-bit I2S microphone on an ESP32, with version 3 of Espressif's Arduino core.
 * Not compiled against that core, nor run on a board. */
#ifndef OIDO_I2S_H
#define OIDO_I2S_H

#include <ESP_I2S.h>

#include "oido_wideband.h"

namespace oido {

class I2SMicrophone {
public:
    /* The microphone speaks in the left slot. Each of `gain_bits` (0 to 8) adds 6 dB. */
    bool begin(int8_t clock_pin, int8_t word_select_pin, int8_t data_pin, uint16_t sample_rate,
               uint8_t gain_bits = 3)
    {
        gain_bits_ = gain_bits;
        i2s_.setPins(clock_pin, word_select_pin, -1, data_pin);
        return wideband_.begin(sample_rate) &&
               i2s_.begin(I2S_MODE_STD, Wideband::RATE, I2S_DATA_BIT_WIDTH_32BIT,
                          I2S_SLOT_MODE_MONO, I2S_STD_SLOT_LEFT);
    }

    /* Waits for the samples, while other tasks run. */
    size_t read(int16_t *samples, size_t capacity)
    {
        return wideband_.read(samples, capacity, [this](int16_t *block, size_t wanted) -> size_t {
            int32_t words[Wideband::BLOCK_SAMPLES];
            size_t bytes = i2s_.readBytes(reinterpret_cast<char *>(words), wanted * sizeof *words);
            size_t count = bytes / sizeof *words;
            for (size_t i = 0; i < count; i++) block[i] = oido_sample_from_i2s24(words[i], gain_bits_);
            return count;
        });
    }

private:
    I2SClass i2s_;
    Wideband wideband_;
    uint8_t gain_bits_ = 0;
};

} // namespace oido

#endif
