/* Forward-backward over silence, one word, silence. Each frame is rescaled to sum to one. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "oido.h"
#include "training.h"

enum { STAY, STEP, SKIP, MOVES };
static const double SILENCE_MOVES[MOVES] = {0.9, 0.08, 0.02};

typedef struct {
    size_t frames, states; /* with the two silences */
    size_t *pdf;
    double *move, *emit, *alpha, *beta, *scale;
} trellis_t;

static void emit(const trellis_t *t, const train_tables_t *tables, const uint8_t *codes)
{
    for (size_t frame = 0; frame < t->frames; frame++) {
        double *row = t->emit + frame * t->states;
        for (size_t s = 0; s < t->states; s++) row[s] = 1;
        for (int32_t stream = 0; stream < tables->streams; stream++) {
            const float *entries = tables->table + (tables->first_row[stream] + *codes++) * tables->pdfs;
            const float *word = entries + t->pdf[1] - 1;
            row[0] *= entries[0];
            for (size_t s = 1; s < t->states - 1; s++) row[s] *= word[s];
        }
        row[t->states - 1] = row[0];
    }
}

/* The log likelihood, which is not finite if the clip is too short for the word. */
static double forward(const trellis_t *t)
{
    double log_likelihood = 0, *now = t->alpha;
    for (size_t frame = 0; frame < t->frames; frame++, now += t->states) {
        double total = 0;
        for (size_t s = 0; s < t->states; s++) {
            double mass = frame == 0 && s < MOVES ? SILENCE_MOVES[s] : 0;
            for (size_t jump = 0; frame > 0 && jump < MOVES && jump <= s; jump++) {
                mass += (now - t->states)[s - jump] * t->move[(s - jump) * MOVES + jump];
            }
            if (frame == t->frames - 1 && s < t->states - 2) mass = 0;
            total += now[s] = mass * t->emit[frame * t->states + s];
        }
        if (!(total > 1e-300)) return -INFINITY;
        t->scale[frame] = 1 / total;
        for (size_t s = 0; s < t->states; s++) now[s] *= t->scale[frame];
        log_likelihood += log(total);
    }
    return log_likelihood;
}

/* `move_counts` starts at the word's first state. */
static void backward(const trellis_t *t, double *move_counts)
{
    double *now = t->beta + (t->frames - 1) * t->states;
    for (size_t s = 0; s < t->states; s++) now[s] = s >= t->states - 2;
    for (size_t frame = t->frames - 1; frame-- > 0;) {
        const double *later = now, *emitted = t->emit + (frame + 1) * t->states;
        now -= t->states;
        for (size_t s = 0; s < t->states; s++) {
            double alpha = t->alpha[frame * t->states + s];
            now[s] = 0;
            for (size_t jump = 0; alpha > 1e-250 && jump < MOVES && s + jump < t->states; jump++) {
                double onward = t->move[s * MOVES + jump] * emitted[s + jump] * t->scale[frame + 1] * later[s + jump];
                now[s] += onward;
                if (s > 0 && s < t->states - 1) move_counts[(s - 1) * MOVES + jump] += alpha * onward;
            }
        }
    }
}

static void count_emissions(const trellis_t *t, const train_tables_t *tables, const uint8_t *codes,
                            train_clip_t *clip, double *counts)
{
    double before = 0, after = 0;
    for (size_t frame = 0; frame < t->frames; frame++, codes += tables->streams) {
        for (size_t s = 0; s < t->states; s++) {
            double share = t->alpha[frame * t->states + s] * t->beta[frame * t->states + s];
            if (share < 1e-6) continue;
            if (s == 0) before += share;
            if (s == t->states - 1) after += share;
            for (int32_t stream = 0; stream < tables->streams; stream++) {
                counts[(size_t)((tables->first_row[stream] + codes[stream]) * tables->pdfs) + t->pdf[s]] += share;
            }
        }
    }
    clip->start = (int32_t)(before + 0.5);
    clip->end = clip->frames - (int32_t)(after + 0.5);
}

double train_expect(const train_tables_t *emissions, const train_chains_t *chains,
                    const double *moves, const uint8_t *codes, train_clip_t *clips, size_t count,
                    double *emission_counts, double *move_counts)
{
    double total = 0;
    for (train_clip_t *clip = clips; clip < clips + count; clip++) {
        size_t first = (size_t)chains->first[clip->word];
        trellis_t t = {.frames = (size_t)clip->frames, .states = (size_t)chains->first[clip->word + 1] - first + 2};
        size_t cells = t.frames * t.states;
        t.move = malloc((t.states * MOVES + 3 * cells + t.frames) * sizeof(double) + t.states * sizeof(size_t));
        if (!t.move) return NAN;
        t.emit = t.move + t.states * MOVES;
        t.alpha = t.emit + cells;
        t.beta = t.alpha + cells;
        t.scale = t.beta + cells;
        t.pdf = (size_t *)(t.scale + t.frames);
        for (size_t s = 0; s < t.states; s++) {
            int silent = s == 0 || s == t.states - 1;
            t.pdf[s] = silent ? 0 : (size_t)chains->backgrounds + first + s - 1;
            for (size_t jump = 0; jump < MOVES; jump++) {
                t.move[s * MOVES + jump] = silent ? SILENCE_MOVES[jump] : moves[(first + s - 1) * MOVES + jump];
            }
        }
        t.move[(t.states - 3) * MOVES + SKIP] = 0; /* a word ends in its last state */
        const uint8_t *clip_codes = codes + clip->offset * emissions->streams;
        emit(&t, emissions, clip_codes);
        double log_likelihood = t.frames > 0 ? forward(&t) : -INFINITY;
        if (isfinite(log_likelihood)) {
            total += log_likelihood;
            backward(&t, move_counts + first * MOVES);
            count_emissions(&t, emissions, clip_codes, clip, emission_counts);
        }
        free(t.move);
    }
    return total;
}
