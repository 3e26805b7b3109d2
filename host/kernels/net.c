/* A net's filters over time, and their gradient, on which PyTorch's own convolutions would spend
 * half of all training. */
#include <stdint.h>
#include <string.h>

#include "kernels/oido_kernels.h"
#include "training.h"
#include "vectorized.h"

VECTORIZED void train_filter(const float *restrict inputs, const float *restrict taps, size_t frames,
                             size_t width, float *restrict outputs)
{
    for (size_t frame = 0; frame < frames; frame++, inputs += width, outputs += width) {
        for (size_t c = 0; c < width; c++) {
            float sum = 0;
            for (size_t tap = 0; tap < OIDO_NET_TAPS; tap++) sum += inputs[tap * width + c] * taps[tap * width + c];
            outputs[c] = sum;
        }
    }
}

VECTORIZED void train_correlate(const float *restrict inputs, const float *restrict gradients, size_t frames,
                                size_t width, float *restrict taps)
{
    enum { RUN = 4 }; /* frames summed before each store */
    size_t frame = 0;
    memset(taps, 0, OIDO_NET_TAPS * width * sizeof(float));
    for (; frame + RUN <= frames; frame += RUN, inputs += RUN * width, gradients += RUN * width) {
        for (size_t tap = 0; tap < OIDO_NET_TAPS; tap++) {
            for (size_t c = 0; c < width; c++) {
                float sum = 0;
                for (size_t i = 0; i < RUN; i++) sum += inputs[(tap + i) * width + c] * gradients[i * width + c];
                taps[tap * width + c] += sum;
            }
        }
    }
    for (; frame < frames; frame++, inputs += width, gradients += width) {
        for (size_t tap = 0; tap < OIDO_NET_TAPS; tap++) {
            for (size_t c = 0; c < width; c++) taps[tap * width + c] += inputs[tap * width + c] * gradients[c];
        }
    }
}
