/* Digital microphones run at 16 kHz and up. This brings one to the model's rate. */
#ifndef OIDO_WIDEBAND_H
#define OIDO_WIDEBAND_H

#include "oido.h"

namespace oido {

class Wideband {
public:
    enum { RATE = 16000, BLOCK_SAMPLES = 64 };

    bool begin(uint16_t sample_rate)
    {
        halves_ = sample_rate == RATE / 2;
        return halves_ || sample_rate == RATE;
    }

    /* `take(block, wanted)` gives up to BLOCK_SAMPLES at RATE, and returns how many. */
    template <class Take> size_t read(int16_t *samples, size_t capacity, Take take)
    {
        size_t count = 0;
        while (count < capacity) {
            size_t wanted = capacity - count;
            if (wanted > BLOCK_SAMPLES) wanted = BLOCK_SAMPLES;
            size_t taken = take(samples + count, wanted);
            count += halves_ ? oido_decimate(&decimator_, samples + count, taken) : taken;
            if (taken < wanted) break;
        }
        return count;
    }

private:
    oido_decimator_t decimator_ = {};
    bool halves_ = false;
};

} // namespace oido

#endif
