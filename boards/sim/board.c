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
} sim;

void sim_reset(const sim_setup_t *setup)
{
    static oido_model_t model;
    model = (oido_model_t){setup->model, setup->model_bytes, &oido_scorer_tables, NULL, NULL};
    uint32_t needed;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_ANALYSER) model.analyser = &oido_analyser_lpc;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_DECODER) model.decoder = &oido_decoder_grammar;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_DECODER) model.decoder = &oido_decoder_names;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_SCORER) model.scorer = &oido_scorer_net;
    sim.setup = setup;
    sim.uptime_ms = 0;
    sim.received_total = 0;
    app_init(&app, &model, setup->memory, setup->memory_bytes, setup->request_buffer,
             setup->request_halfwords);
}

bool sim_run(uint64_t uptime_ms, const uint8_t *received, size_t count)
{
    sim.uptime_ms = uptime_ms;
    sim.received = received;
    sim.received_left = count;
    while (app_poll(&app)) continue;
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
    sim.setup->transmit(bytes, count);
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
        bool ended = sim.samples_played >= sim.setup->recording_samples;
        samples[count] = ended ? 0 : sim.setup->recording[sim.samples_played];
    }
    return count;
}

uint32_t board_microphone_overruns(void)
{
    return 0; /* a recording waits to be read */
}

const char *board_counter(uint8_t index, uint32_t *value)
{
    *value = sim.received_total;
    return index == 0 ? "received_bytes" : NULL;
}
