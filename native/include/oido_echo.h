/* An echo canceller, to put before oido_feed where the device plays prompts of its own. It learns
 * the way from the loudspeaker to the microphone, and subtracts what came by it.
 *
 *     static int32_t memory[OIDO_ECHO_MEMORY_WORDS(768)];
 *     oido_echo_init(&echo, 768, memory);
 *     oido_echo_cancel(&echo, heard, played, count);
 */
#ifndef OIDO_ECHO_H
#define OIDO_ECHO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define OIDO_ECHO_MAX_TAPS 8192
#define OIDO_ECHO_MEMORY_WORDS(taps) (3 * (size_t)(taps))

/* Private. */
typedef struct {
    int32_t *learning_q26;
    int16_t *trusted_q12, *played;
    int64_t played_power, learning_error, trusted_error, heard_power;
    int32_t output_q8;
    int16_t last_played, last_heard;
    uint16_t taps, newest, silent_samples, judged_samples, record_q8;
    uint8_t wins;
} oido_echo_t;

/* `taps` is the longest echo in samples, any delay in playing included: 1 to OIDO_ECHO_MAX_TAPS. */
bool oido_echo_init(oido_echo_t *echo, uint16_t taps, int32_t *memory);

/* Takes the echo out of `heard`. `played` is what went to the loudspeaker at the same moments, or
 * NULL for silence, which costs next to nothing. How audio is cut into calls changes nothing. */
void oido_echo_cancel(oido_echo_t *echo, int16_t *heard, const int16_t *played, size_t count);

#ifdef __cplusplus
}
#endif

#endif
