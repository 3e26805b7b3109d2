#pragma once
#include "Arduino.h"

enum i2s_mode_t { I2S_MODE_STD };
enum i2s_data_bit_width_t { I2S_DATA_BIT_WIDTH_32BIT = 32 };
enum i2s_slot_mode_t { I2S_SLOT_MODE_MONO = 1 };
enum i2s_std_slot_mask_t { I2S_STD_SLOT_LEFT = 1 };

class I2SClass {
public:
    void setPins(int8_t, int8_t, int8_t, int8_t din = -1, int8_t = -1) { has_input_ = din >= 0; }
    bool begin(i2s_mode_t, uint32_t rate, i2s_data_bit_width_t, i2s_slot_mode_t, int8_t = -1)
    {
        return has_input_ && rate == 16000;
    }
    size_t readBytes(char *buffer, size_t size) { return fread(buffer, 1, size, stdin); }

private:
    bool has_input_ = false;
};
