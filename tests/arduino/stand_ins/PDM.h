#pragma once
#include "Arduino.h"

class PDMClass {
public:
    int begin(int channels, int sampleRate) { return channels == 1 && sampleRate == 16000; }
    void onReceive(void (*callback)(void)) { callback_ = callback; }
    int read(void *buffer, size_t size)
    {
        size_t bytes = fread(buffer, 1, size < waiting_ ? size : waiting_, stdin);
        waiting_ -= bytes;
        return static_cast<int>(bytes);
    }

    /* An odd number of samples arrives. Like an nRF52, it stops if the last lot was not taken. */
    void interrupt()
    {
        if (!callback_) return;
        while (waiting_ && getchar() != EOF) continue;
        waiting_ = 2 * 251;
        callback_();
    }

private:
    void (*callback_)(void) = nullptr;
    size_t waiting_ = 0;
};

extern PDMClass PDM;
