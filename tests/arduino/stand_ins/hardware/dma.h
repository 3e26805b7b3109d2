/* Two channels, which move readings from stdin whenever the first is looked at. */
#pragma once
#include "../Arduino.h"

enum { DMA_SIZE_16 = 1, DREQ_ADC = 36 };
struct dma_channel_config {
    unsigned ring_bits, chain_to;
};
static struct Channel {
    uint32_t transfer_count, reload, at;
    volatile uint16_t *ring;
    dma_channel_config config;
} channels[2];
static unsigned claimed, samples_per_look = 40;

inline int dma_claim_unused_channel(bool) { return claimed < 2 ? static_cast<int>(claimed++) : -1; }
inline void dma_channel_unclaim(unsigned) { claimed--; }
inline dma_channel_config dma_channel_get_default_config(unsigned channel) { return {0, channel}; }
inline void channel_config_set_transfer_data_size(dma_channel_config *, int) {}
inline void channel_config_set_read_increment(dma_channel_config *, bool) {}
inline void channel_config_set_write_increment(dma_channel_config *, bool) {}
inline void channel_config_set_dreq(dma_channel_config *, unsigned) {}
inline void channel_config_set_ring(dma_channel_config *it, bool, unsigned n) { it->ring_bits = n; }
inline void channel_config_set_chain_to(dma_channel_config *it, unsigned n) { it->chain_to = n; }

inline void dma_channel_configure(unsigned channel, const dma_channel_config *config,
                                  volatile void *to, const void *, uint32_t count, bool start)
{
    volatile uint16_t *ring = static_cast<volatile uint16_t *>(to);
    channels[channel] = {start ? count : 0, count, 0, ring, *config};
}

inline Channel *dma_channel_hw_addr(unsigned channel)
{
    uint16_t reading;
    unsigned left = channel == 0 ? samples_per_look : 0;
    for (; left > 0 && fread(&reading, 2, 1, stdin); left--) {
        Channel &busy = channels[channels[0].transfer_count == 0];
        Channel &next = channels[busy.config.chain_to];
        busy.ring[busy.at++ % (1u << busy.config.ring_bits >> 1)] = reading;
        if (--busy.transfer_count == 0) next.transfer_count = next.reload;
    }
    return &channels[channel];
}
