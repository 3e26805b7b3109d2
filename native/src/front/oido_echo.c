/* Two filters. One learns all the time, by normalised least mean squares, and goes astray while the
 * user speaks. The other makes the output, and copies the first only when that is clearly better.
 * Both hear pre-emphasised audio, whose flatter spectrum makes learning far quicker. */
#include "oido_echo.h"

#include <string.h>

#include "../oido_fixed.h"

enum { EMPHASIS_Q4 = 14, TRUSTED_BITS = 12, LEARNING_BITS = 26, DROPPED_BITS = LEARNING_BITS - TRUSTED_BITS };
enum { STEP_Q4 = 8, LEAST_POWER = 64 }; /* for each tap: fainter playing teaches less */
enum { JUDGED_SAMPLES = 256, WINS_NEEDED = 2 };
enum { MOST_HALVINGS = 12, SLACK_Q8 = 2 * 256, LAPSE_Q8 = 2 };

bool oido_echo_init(oido_echo_t *echo, uint16_t taps, int32_t *memory)
{
    if (taps == 0 || taps > OIDO_ECHO_MAX_TAPS) return false;
    memset(echo, 0, sizeof *echo);
    memset(memory, 0, OIDO_ECHO_MEMORY_WORDS(taps) * sizeof *memory);
    echo->learning_q26 = memory;
    echo->played = (int16_t *)(void *)(memory + taps); /* twice over, so that a window never wraps */
    echo->trusted_q12 = (int16_t *)(void *)(memory + 2 * (size_t)taps);
    echo->taps = echo->silent_samples = taps;
    return true;
}

/* Halved, so that it fits. */
static int16_t emphasised(int16_t sample, int16_t *last)
{
    int32_t change_q4 = (int32_t)sample * 16 - (int32_t)*last * EMPHASIS_Q4;
    *last = sample;
    return (int16_t)round_off(change_q4, 5);
}

static const int16_t *push(oido_echo_t *echo, int16_t sample)
{
    echo->newest = (uint16_t)((echo->newest ? echo->newest : echo->taps) - 1);
    int16_t *window = echo->played + echo->newest;
    echo->played_power += (int32_t)sample * sample - (int32_t)*window * *window;
    window[0] = window[echo->taps] = sample;
    echo->silent_samples = sample ? 0 : (uint16_t)(echo->silent_samples + (echo->silent_samples < echo->taps));
    return window;
}

static int32_t within(int64_t value, int32_t limit) { return value < -limit ? -limit : value > limit ? limit : (int32_t)value; }

static void learn(oido_echo_t *echo, const int16_t *window, int32_t error)
{
    int64_t power = echo->played_power + (int64_t)LEAST_POWER * echo->taps;
    int32_t gain_q26 = within((int64_t)error * STEP_Q4 * (INT32_C(1) << (LEARNING_BITS - 4)) / power, INT16_MAX);
    for (size_t i = 0; i < echo->taps; i++) {
        echo->learning_q26[i] = clamp32(echo->learning_q26[i] + gain_q26 * window[i], -(INT32_C(1) << 29), (INT32_C(1) << 29) - 1);
    }
}

/* How many times the power left can be doubled within the power heard. */
static uint8_t halvings(int64_t heard, int64_t left)
{
    uint8_t count = 0;
    for (; left * 2 < heard && count < MOST_HALVINGS; count++) left *= 2;
    return count;
}

/* For a moment, a learning filter can follow the user's voice too. But it then leaves far more than
 * it did with the echo alone, so it must nearly match its old record, which slowly lapses. */
static void judge(oido_echo_t *echo)
{
    uint16_t reached_q8 = (uint16_t)(halvings(echo->heard_power, echo->learning_error) * 256);
    bool is_better = echo->learning_error * 8 < echo->trusted_error * 7 && reached_q8 > 256 && reached_q8 + SLACK_Q8 >= echo->record_q8;
    if (reached_q8 > echo->record_q8) echo->record_q8 = (uint16_t)(echo->record_q8 + (reached_q8 - echo->record_q8) / 8);
    if (echo->record_q8 >= LAPSE_Q8) echo->record_q8 = (uint16_t)(echo->record_q8 - LAPSE_Q8);
    bool is_astray = echo->learning_error > echo->trusted_error * 2;
    echo->wins = is_better ? (uint8_t)(echo->wins + (echo->wins < WINS_NEEDED)) : 0;
    for (size_t i = 0; i < echo->taps; i++) {
        if (echo->wins == WINS_NEEDED) echo->trusted_q12[i] = (int16_t)(echo->learning_q26[i] >> DROPPED_BITS);
        if (is_astray) echo->learning_q26[i] = echo->trusted_q12[i] * (INT32_C(1) << DROPPED_BITS);
    }
    echo->learning_error = echo->trusted_error = echo->heard_power = 0;
    echo->judged_samples = 0;
}

/* The echo in an emphasised sample, in Q12. */
static int32_t predict_and_learn(oido_echo_t *echo, const int16_t *window, int16_t heard)
{
    int64_t learning_q26 = 0, trusted_q12 = 0;
    for (size_t i = 0; i < echo->taps; i++) {
        learning_q26 += (int64_t)echo->learning_q26[i] * window[i];
        trusted_q12 += (int32_t)echo->trusted_q12[i] * window[i];
    }
    int32_t echo_q12 = within(trusted_q12, (int32_t)INT16_MAX << TRUSTED_BITS);
    int32_t left = heard - round_off(echo_q12, TRUSTED_BITS), error = heard - within(learning_q26 >> LEARNING_BITS, INT16_MAX);
    echo->learning_error += (int64_t)error * error;
    echo->trusted_error += (int64_t)left * left;
    echo->heard_power += (int32_t)heard * heard;
    learn(echo, window, error);
    if (++echo->judged_samples == JUDGED_SAMPLES) judge(echo);
    return echo_q12;
}

void oido_echo_cancel(oido_echo_t *echo, int16_t *heard, const int16_t *played, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const int16_t *window = push(echo, emphasised(played ? played[i] : 0, &echo->last_played));
        int16_t sample = emphasised(heard[i], &echo->last_heard);
        int32_t echo_q12 = echo->silent_samples < echo->taps ? predict_and_learn(echo, window, sample) : 0;
        /* The emphasis and its halving are undone on the echo alone, so the user's voice is untouched. */
        echo->output_q8 = echo->output_q8 / 16 * EMPHASIS_Q4 + echo_q12 / 8;
        heard[i] = saturate16(heard[i] - round_off(echo->output_q8, 8));
    }
}
