#include "board.h"

#include "app.h"
#include "sim.h"

const char board_name[] BOARD_ROM = "sim";

static app_t app;

static struct {
    const sim_setup_t *setup;
    uint64_t uptime_ms;
    const uint8_t *received;
    size_t received_left;
    uint32_t received_total;
    uint16_t sample_rate; /* 0 while the microphone is stopped */
    uint64_t microphone_started_ms;
    uint64_t samples_played;
    uint32_t pins;
    oido_flash_t flash;
    uint32_t operations_left; /* until the power fails; 0 for never */
    bool has_power;
} sim;

enum { PAGE_BYTES = 1024 };

/* Which bits of a byte an operation reaches. */
static uint8_t reach(bool is_cut, size_t at) { return !sim.has_power ? 0 : is_cut ? (uint8_t)((at + 1) * 0x9E3779B1u >> 13) : 0xFF; }

static bool is_cut_now(void) { return sim.operations_left > 0 && --sim.operations_left == 0; }

static void erase_page(void *flash, uint32_t offset)
{
    bool is_cut = is_cut_now();
    for (size_t at = offset; at < offset + PAGE_BYTES; at++) ((uint8_t *)flash)[at] |= reach(is_cut, at);
    sim.has_power &= !is_cut;
}

static void write_word(void *flash, uint32_t offset, uint32_t word)
{
    bool is_cut = is_cut_now();
    for (size_t at = offset; at < offset + 4; at++, word >>= 8) ((uint8_t *)flash)[at] &= (uint8_t)(word | ~(uint32_t)reach(is_cut, at));
    sim.has_power &= !is_cut;
}

void sim_cut_power(uint32_t count) { sim.operations_left = count; }
bool sim_has_power(void) { return sim.has_power; }
const oido_flash_t *board_flash(void) { return sim.flash.base ? &sim.flash : NULL; }

int8_t board_pin(uint8_t pin, bool high)
{
    if (pin >= 32) return -1;
    sim.pins = (sim.pins & ~(UINT32_C(1) << pin)) | (uint32_t)high << pin;
    return high;
}

void sim_reset(const sim_setup_t *setup)
{
    static oido_model_t model;
    model = (oido_model_t){setup->model, setup->model_bytes, &oido_scorer_tables, NULL, NULL, setup->flash ? &oido_matcher_dtw : NULL};
    uint32_t needed;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_ANALYSER) model.analyser = &oido_analyser_lpc;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_MATCHER) model.matcher = &oido_matcher_dtw;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_DECODER) model.decoder = &oido_decoder_grammar;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_DECODER) model.decoder = &oido_decoder_names;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_SCORER) model.scorer = &oido_scorer_net;
    sim.setup = setup;
    sim.uptime_ms = 0;
    sim.received_total = sim.pins = sim.operations_left = 0;
    sim.has_power = true;
    sim.flash = (oido_flash_t){setup->flash, setup->flash_bytes, PAGE_BYTES, erase_page, write_word, setup->flash};
    app_init(&app, &model, setup->memory, setup->memory_bytes, setup->request_buffer,
             setup->request_halfwords);
}

bool sim_run(uint64_t uptime_ms, const uint8_t *received, size_t count)
{
    sim.uptime_ms = uptime_ms;
    sim.received = received;
    sim.received_left = count;
    while (sim.has_power && app_poll(&app)) continue;
    return sim.sample_rate != 0;
}

uint32_t board_uptime_ms(void)
{
    return (uint32_t)sim.uptime_ms;
}

int board_serial_read(void)
{
    if (sim.received_left == 0) return -1;
    sim.received_left--;
    sim.received_total++;
    return *sim.received++;
}

void board_serial_write(const uint8_t *bytes, uint8_t count)
{
    if (sim.has_power) sim.setup->transmit(bytes, count);
}

bool board_has_microphone(uint16_t sample_rate)
{
    (void)sample_rate;
    return sim.setup->recording != NULL;
}

void board_microphone_start(uint16_t sample_rate)
{
    sim.sample_rate = sample_rate;
    sim.microphone_started_ms = sim.uptime_ms;
    sim.samples_played = 0;
}

void board_microphone_stop(void)
{
    sim.sample_rate = 0;
}

uint8_t board_microphone_read(int16_t *samples, uint8_t capacity)
{
    uint64_t due = (sim.uptime_ms - sim.microphone_started_ms) * sim.sample_rate / 1000;
    uint8_t count = 0;
    for (; count < capacity && sim.samples_played < due; count++, sim.samples_played++) {
        /* The recording is at the model's rate. Like an ADC, this has no filter for a lower one. */
        uint64_t at = sim.samples_played * oido_sample_rate(&app.recognizer) / sim.sample_rate;
        samples[count] = at < sim.setup->recording_samples ? sim.setup->recording[at] : 0;
    }
    return count;
}

uint32_t board_microphone_overruns(void)
{
    return 0; /* a recording waits to be read */
}

const char *board_counter(uint8_t index, uint32_t *value)
{
    *value = index == 0 ? sim.received_total : sim.pins;
    return index == 0 ? "received_bytes" : index == 1 ? "pins" : NULL;
}
