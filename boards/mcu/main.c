/* The program of every bare-metal board, and the only source that depends on the model. */
#include <string.h>

#include "chip.h"
#include "firmware_model.h"
#include "queues.h"

const char board_name[] BOARD_ROM = BOARD_NAME;

static app_t app;

#if STORE_BYTES > 0
static uint32_t memory[FIRMWARE_ENROLLING_WORDS];
#else
static uint32_t memory[FIRMWARE_MEMORY_WORDS];
const oido_flash_t *board_flash(void) { return NULL; }
#endif

static const oido_model_t *model(void)
{
#if STORE_BYTES > 0 || defined(MODEL_COPY_BYTES)
    static oido_model_t own;
    own = firmware_model;
    if (STORE_BYTES > 0) own.matcher = &oido_matcher_dtw;
#ifdef MODEL_COPY_BYTES /* for a chip whose flash is slow */
    static uint32_t copy[MODEL_COPY_BYTES / 4];
    own.data = memcpy(copy, firmware_model.data, sizeof copy);
#endif
    return &own;
#else
    return &firmware_model;
#endif
}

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
