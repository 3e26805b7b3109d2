/* The program of every bare-metal board, and the only source that depends on the model. */
#include "chip.h"
#include "firmware_model.h"
#include "queues.h"
#include "stack.h"

const char board_name[] BOARD_ROM = BOARD_NAME;

static app_t app;
static uint32_t memory[FIRMWARE_MEMORY_WORDS];

int main(void)
{
    stack_paint();
    chip_init();
    app_init(&app, &firmware_model, memory, sizeof memory, audio_buffer.request,
             AUDIO_BUFFER_BYTES / 2);
    for (;;) {
        if (!app_poll(&app)) chip_wait();
    }
}

const char *board_counter(uint8_t index, uint32_t *value)
{
    static const char names[][BOARD_NAME_BYTES] BOARD_ROM = {"stack_bytes", "state_bytes"};
    if (index >= sizeof names / sizeof names[0]) return NULL;
    *value = index == 0 ? stack_peak_bytes() : sizeof app.recognizer + sizeof memory;
    return names[index];
}
