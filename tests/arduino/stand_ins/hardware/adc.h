#pragma once
#include "../Arduino.h"

static struct {
    uint32_t fifo;
} adc_hw[1];

inline void adc_init() {}
inline void adc_gpio_init(unsigned) {}
inline void adc_select_input(unsigned) {}
inline void adc_fifo_setup(bool, bool, uint16_t, bool, bool) { (void)adc_hw; }
inline void adc_set_clkdiv(float) {}
inline void adc_run(bool) {}
