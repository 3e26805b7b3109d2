/* The PDM microphone of a Nano 33 BLE Sense or a Nano RP2040 Connect.
 * Not compiled against those boards' cores, nor run on a board. */
#ifndef OIDO_PDM_H
#define OIDO_PDM_H

#include <PDM.h>

#include "oido_wideband.h"

namespace oido {

class PDMMicrophone {
public:
    bool begin(uint16_t sample_rate)
    {
        active() = this;
        PDM.onReceive([] { active()->collect(); });
        return wideband_.begin(sample_rate) && PDM.begin(1, Wideband::RATE) == 1;
    }

    /* Never waits. */
    size_t read(int16_t *samples, size_t capacity)
    {
        return wideband_.read(samples, capacity, [this](int16_t *block, size_t wanted) -> size_t {
            size_t count = 0;
            for (; count < wanted && taken_ != queued_; taken_ = taken_ + 1) {
                block[count++] = queue_[taken_ % QUEUE_SAMPLES];
            }
            return count;
        });
    }

    /* Samples at 16 kHz dropped because read() came too late. */
    uint32_t overruns() const { return dropped_; }

private:
    enum { QUEUE_SAMPLES = 2048 }; /* 128 ms; a power of 2, so that the counts may wrap */

    static PDMMicrophone *&active()
    {
        static PDMMicrophone *microphone;
        return microphone;
    }

    /* In the interrupt. It must take everything: an nRF52's driver stops for good otherwise. */
    void collect()
    {
        int16_t block[Wideband::BLOCK_SAMPLES];
        for (int bytes; (bytes = PDM.read(block, sizeof block)) > 0;) {
            for (int i = 0; i < bytes / 2; i++) {
                if (queued_ - taken_ < QUEUE_SAMPLES) {
                    queue_[queued_ % QUEUE_SAMPLES] = block[i];
                    queued_ = queued_ + 1;
                } else {
                    dropped_ = dropped_ + 1;
                }
            }
        }
    }

    Wideband wideband_;
    volatile int16_t queue_[QUEUE_SAMPLES];
    volatile uint32_t queued_ = 0, taken_ = 0, dropped_ = 0;
};

} // namespace oido

#endif
