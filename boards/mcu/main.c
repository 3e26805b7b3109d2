/* The program of every bare-metal board, and the only source that depends on the model. */
#include "chip.h"
#include "firmware_model.h"
#include "queues.h"

const char board_name[] BOARD_ROM = BOARD_NAME;

static app_t app;

#if STORE_BYTES > 0
static uint32_t memory[FIRMWARE_ENROLLING_WORDS];

static const oido_model_t *model(void)
{
    static oido_model_t enrolling;
    enrolling = firmware_model;
    enrolling.matcher = &oido_matcher_dtw;
    return &enrolling;
}
#else
static uint32_t memory[FIRMWARE_MEMORY_WORDS];

static const oido_model_t *model(void) { return &firmware_model; }
const oido_flash_t *board_flash(void) { return NULL; }
#endif

int main(void)
{
    stack_paint();
    chip_init();
    app_init(&app, model(), memory, sizeof memory, audio_buffer.request, AUDIO_BUFFER_BYTES / 2);
    for (;;) {
        if (!app_poll(&app)) chip_wait();
    }
}

const char *board_counter(uint8_t index, uint32_t *value)
{
    static const char stack_name[] BOARD_ROM = "stack_bytes", state_name[] BOARD_ROM = "state_bytes";
    if (index > 1) return NULL;
    *value = index == 0 ? stack_peak_bytes() : sizeof app.recognizer + FIRMWARE_MEMORY_WORDS * sizeof(uint32_t);
    return index == 0 ? stack_name : state_name;
}
