/* The recognizer, for sketches. The library's own header derives a class that holds the model. */
#ifndef OIDO_ARDUINO_H
#define OIDO_ARDUINO_H

#include <Arduino.h>

#include "oido.h"

namespace oido {

/* A command's text, for print and println. It is read from flash as it is printed. */
class Text : public Printable {
public:
    Text(const oido_t &core, uint16_t label) : core_(core), label_(label) {}
    size_t printTo(Print &out) const override;

private:
    const oido_t &core_;
    uint16_t label_;
};

class Recognizer {
public:
    Recognizer() = default;
    Recognizer(const Recognizer &) = delete;
    Recognizer &operator=(const Recognizer &) = delete;

    /* Takes what the microphone has heard, and is true once for each command. Call it every time
     * round loop(). A microphone is anything with `size_t read(int16_t *, size_t capacity)`. */
    template <class Microphone> bool listen(Microphone &microphone)
    {
        int16_t samples[BLOCK_SAMPLES];
        for (uint8_t block = 0; block < SAMPLES_PER_LISTEN / BLOCK_SAMPLES; block++) {
            size_t count = microphone.read(samples, BLOCK_SAMPLES);
            if (feed(samples, count)) return true;
            if (count < BLOCK_SAMPLES) break;
        }
        return false;
    }

    /* Takes mono samples at sampleRate(), and is true if a command ended in them. Of two only the
     * later is kept, so give it a tenth of a second at most. False until begin() has succeeded. */
    bool feed(const int16_t *samples, size_t count);

    /* The latest command. Labels are named in the model's header; confidence is 0 to 1000. */
    Text command() const { return Text(core_, label_); }
    uint16_t label() const { return label_; }
    uint16_t confidence() const { return confidence_; }

    /* 0 to 100; begin() sets 50. Higher misses fewer commands and raises more false alarms. */
    void setSensitivity(uint8_t sensitivity) { oido_set_sensitivity(&core_, sensitivity); }

    /* For the calls of oido.h. */
    oido_t *core() { return &core_; }

protected:
    bool start(const oido_model_t &model, uint32_t *memory, size_t memory_bytes);

private:
    /* A block lies on the stack, of which an AVR has little. */
    enum { BLOCK_SAMPLES = sizeof(int) == 2 ? 8 : 64, SAMPLES_PER_LISTEN = 256 };

    oido_t core_;
    uint16_t label_ = 0;
    uint16_t confidence_ = 0;
    bool started_ = false;
};

} // namespace oido

#endif
