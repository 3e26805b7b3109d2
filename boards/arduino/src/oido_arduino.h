/* The recognizer, for sketches. The library's own header derives a class that holds the model. */
#ifndef OIDO_ARDUINO_H
#define OIDO_ARDUINO_H

#include <Arduino.h>

#include "oido.h"

namespace oido {

/* A command's text or a slot's value, for print and println. It is read from flash as it is printed. */
class Text : public Printable {
public:
    enum { ALL_WORDS = 65535 };
    Text(const oido_t &core, uint16_t label) : core_(core), index_(label) {}
    Text(const oido_t &core, const oido_sentence_t &sentence, uint16_t slot)
        : core_(core), index_(slot), sentence_(&sentence) {}
    size_t printTo(Print &out) const override;

    /* Whether it is exactly this text. A slot that was not filled is "". */
    bool operator==(const char *text) const;

private:
    size_t copy(size_t offset, char *text, size_t capacity) const;

    const oido_t &core_;
    uint16_t index_;
    const oido_sentence_t *sentence_ = nullptr;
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

    /* True once each time that the wake phrase has been heard, which is never a command. */
    bool woke()
    {
        bool heard = woke_;
        woke_ = false;
        return heard;
    }

    /* Whether the wake phrase's window is open. Always, for a model without one. */
    bool awake() const { return started_ && oido_awake(&core_); }

    /* The latest command. Labels are named in the model's header; confidence is 0 to 1000. */
    uint16_t label() const { return label_; }
    uint16_t confidence() const { return confidence_; }
#if !OIDO_FULL
    Text command() const { return Text(core_, label_); }
#else
    Text command() const { return sentence_.count ? slot(Text::ALL_WORDS) : Text(core_, label_); }

    /* For a model from a grammar, whose labels are its public rules. Its header names the slots. */
    Text slot(uint16_t slot) const { return Text(core_, sentence_, slot); }
    bool enable(uint16_t label, bool enabled) { return started_ && oido_enable(&core_, label, enabled); }
#endif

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
    bool woke_ = false;
#if OIDO_FULL
    oido_sentence_t sentence_ = {};
#endif
};

} // namespace oido

#endif
