/* Stands in for ESP-IDF's I2S driver, with an INMP441 on it that hears the raw 16 kHz samples on
 * standard input. It refuses any set-up in which that microphone would not work. */
#include <assert.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define ESP_ERROR_CHECK(call) assert((call) == 0)
#define I2S_CHANNEL_DEFAULT_CONFIG(id, its_role) {.role = its_role}
#define I2S_STD_CLK_DEFAULT_CONFIG(rate) {rate}
#define I2S_STD_PHILIPS_SLOT_DEFAULT_CONFIG(bits, mode) {bits, mode, I2S_STD_SLOT_BOTH}

enum { I2S_GPIO_UNUSED = -1, GPIO_NUM_4 = 4, GPIO_NUM_5, GPIO_NUM_6 };
enum { I2S_ROLE_MASTER, I2S_SLOT_MODE_MONO, I2S_STD_SLOT_LEFT, I2S_STD_SLOT_BOTH };
enum { I2S_DATA_BIT_WIDTH_32BIT = 32, MOST_DMA_BYTES = 4092, QUIETER_BITS = 3 };

typedef enum { MADE, READY, RUNNING } *i2s_chan_handle_t, channel_state_t;
typedef struct { int role, dma_desc_num, dma_frame_num; } i2s_chan_config_t;
typedef struct {
    struct { int sample_rate_hz; } clk_cfg;
    struct { int data_bit_width, slot_mode, slot_mask; } slot_cfg;
    struct { int mclk, bclk, ws, dout, din; } gpio_cfg;
} i2s_std_config_t;

static int i2s_new_channel(const i2s_chan_config_t *config, i2s_chan_handle_t *sends,
                           i2s_chan_handle_t *receives)
{
    static channel_state_t state = MADE;
    *receives = &state;
    return sends || config->role != I2S_ROLE_MASTER || config->dma_frame_num * 4 > MOST_DMA_BYTES;
}

static int i2s_channel_init_std_mode(i2s_chan_handle_t channel, const i2s_std_config_t *bus)
{
    return (*channel)++ != MADE || bus->clk_cfg.sample_rate_hz != 16000 ||
           bus->slot_cfg.data_bit_width != 32 || bus->slot_cfg.slot_mode != I2S_SLOT_MODE_MONO ||
           bus->slot_cfg.slot_mask != I2S_STD_SLOT_LEFT;
}

static int i2s_channel_enable(i2s_chan_handle_t channel) { return (*channel)++ != READY; }

static int i2s_channel_read(i2s_chan_handle_t channel, void *words, size_t size, size_t *bytes,
                            uint32_t timeout_ms)
{
    int16_t sample;
    for (*bytes = 0; *bytes < size && fread(&sample, sizeof sample, 1, stdin); *bytes += 4) {
        ((int32_t *)words)[*bytes / 4] = sample * (1 << (16 - QUIETER_BITS));
    }
    if (*bytes == 0) exit(0);
    return *channel != RUNNING || timeout_ms == 0;
}

void app_main(void);
int main(void) { app_main(); return 1; }
