/* The `net` scorer's inner loops. Every pointer is aligned to 4 bytes, and every count is a
 * multiple of OIDO_NET_GROUP, at most OIDO_NET_MAX_WIDTH for inputs. */
#ifndef OIDO_NET_KERNELS_H
#define OIDO_NET_KERNELS_H

#include "oido_fixed.h"

#define OIDO_NET_GROUP 8
#define OIDO_NET_MAX_WIDTH 128
#define OIDO_NET_TAPS 8
#define OIDO_NET_FILTER_BITS 4 /* dropped from a filter's sum, so that it fits 15 bits */
#define OIDO_NET_MAX_SHIFT 24

/* Pushes each channel's activation (0 to 127) into its history, newest first, and filters that
 * with the channel's taps (in flash). */
void oido_net_filter(int16_t *filtered, int8_t *history, const int16_t *activations,
                     const uint8_t *taps, uint8_t channels);

/* A dense layer (in flash): for each row an i16 bias in Q4, a u8 shift and a spare byte, then the
 * rows of weights. Each output is ((weights . inputs >> shift) + bias) >> 4, saturated to 15 bits.
 * May reorder `inputs`. */
void oido_net_dense(int16_t *outputs, uint16_t rows, const uint8_t *layer, int16_t *inputs,
                    uint8_t columns);

#endif
