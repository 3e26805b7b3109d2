/* Both front ends over the same speech, before any interrupt is on. cmsis.py counts the instructions. */
#include <string.h>

#include "chip.h"
#include "dsp/transform_functions.h"
#include "front/oido_front.h"

#include "inputs.h"

/* Each is one instruction, which the trace shows by its name. */
__attribute__((noipa)) static void begin_count(void) {}
__attribute__((noipa)) static void end_count(void) {}

/* From samples on: pre-emphasis and the overlap of windows are counted. */
static bool run_oido(void)
{
    static uint32_t memory[WINDOW];
    oido_arena_t arena = {memory, sizeof memory, 0};
    oido_front_t front = {.analyser = NULL};
    if (!oido_front_open(&front, model, &arena)) return false;
    oido_front_reset(&front);
    const int16_t *samples = speech + oido_front_fill(&front, speech, WINDOW);
    bool analysed = oido_front_full(&front);
    oido_front_advance(&front, true);
    begin_count();
    for (int frame = 0; frame < FRAMES; frame++) {
        samples += oido_front_fill(&front, samples, HOP);
        analysed &= oido_front_full(&front);
        oido_front_advance(&front, true);
    }
    end_count();
    return analysed;
}

/* The windows are cut beforehand, so that only arm_mfcc_q15 is counted. */
static bool run_cmsis(void)
{
    static q15_t windows[FRAMES][WINDOW], cepstra[CEPSTRA];
    static q31_t scratch[2 * WINDOW];
    arm_mfcc_instance_q15 mfcc;
    bool succeeded = arm_mfcc_init_q15(&mfcc, WINDOW, BANDS, CEPSTRA, cosines_q15, ramp_starts, ramp_lengths,
                                       ramps_q15, window_q15) == ARM_MATH_SUCCESS;
    for (int frame = 0; frame < FRAMES; frame++) memcpy(windows[frame], speech + (frame + 1) * HOP, sizeof windows[0]);
    begin_count();
    for (int frame = 0; frame < FRAMES; frame++) {
        succeeded &= arm_mfcc_q15(&mfcc, windows[frame], cepstra, scratch) == ARM_MATH_SUCCESS;
    }
    end_count();
    return succeeded;
}

int main(void)
{
    bool succeeded = run_oido() && run_cmsis();
    chip_init();
    if (succeeded) board_serial_write((const uint8_t *)"done\n", 5);
    for (;;) chip_wait();
}
