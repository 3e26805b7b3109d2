/* The hot loops of `oido parse`: the word spotter, and the CKY chart. Costs are lower for better. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "oido.h"
#include "training.h"

typedef struct {
    float total; /* of the best way here from the first step, through any words and pauses */
    int32_t start;
} path_t;

static path_t after(path_t path, float weight) { return (path_t){path.total - weight, path.start}; }
static path_t cheaper(path_t a, path_t b) { return a.total <= b.total ? a : b; }

/* Moves one chain on by a step. Returns the best path that had left it before that, and sets
 * `leaving` to the best that can now. */
static path_t advance(path_t *paths, const train_state_t *states, int32_t count, path_t entering,
                      const float *costs, path_t *leaving)
{
    path_t left = *leaving = (path_t){INFINITY, 0};
    for (int32_t s = 0; s < count; s++) {
        path_t before = paths[s];
        left = cheaper(left, after(before, states[s].leave));
        paths[s] = after(cheaper(entering, after(before, states[s].stay)), -costs[states[s].pdf]);
        entering = after(before, states[s].step);
        *leaving = cheaper(*leaving, after(paths[s], states[s].leave));
    }
    return left;
}

/* Keeps `ends` in order of their totals, with each word once. */
static void rank(spot_end_t *ends, size_t count, spot_end_t end)
{
    size_t at = 0;
    while (at + 1 < count && ends[at].word != end.word) at++;
    if (!(end.cost < ends[at].cost)) return;
    for (; at > 0 && ends[at - 1].cost > end.cost; at--) ends[at] = ends[at - 1];
    ends[at] = end;
}

int spot_words(const train_state_t *states, const int32_t *chain_ends, const int32_t *ways, size_t way_count,
               const float *costs, const float *pauses, size_t steps, size_t pdfs, float word_cost,
               spot_end_t *ends, size_t ends_per_step)
{
    size_t state_count = way_count ? (size_t)chain_ends[ways[2 * way_count - 1] - 1] : 0;
    path_t *paths = malloc((state_count + 1) * sizeof(path_t));
    float *between = calloc(steps + 1, sizeof(float)); /* the best total outside any word */
    for (size_t s = 0; paths && s < state_count; s++) paths[s] = (path_t){INFINITY, 0};
    for (size_t step = 0; paths && between && step < steps; step++, ends += ends_per_step) {
        for (size_t i = 0; i < ends_per_step; i++) ends[i] = (spot_end_t){-1, 0, INFINITY};
        int32_t chain = 0, first = 0;
        for (const int32_t *way = ways; way < ways + 2 * way_count; way += 2) {
            path_t entering = {between[step], (int32_t)step}, leaving = entering;
            for (; chain < way[1]; first = chain_ends[chain++]) {
                entering = advance(paths + first, states + first, chain_ends[chain] - first, entering,
                                   costs + step * pdfs, &leaving);
            }
            rank(ends, ends_per_step, (spot_end_t){way[0], leaving.start, leaving.total});
        }
        between[step + 1] = between[step] + pauses[step];
        if (ends_per_step > 0) between[step + 1] = fminf(between[step + 1], ends[0].cost + word_cost);
        for (size_t i = 0; i < ends_per_step; i++) ends[i].cost -= between[ends[i].start];
    }
    int done = paths && between;
    free(between);
    free(paths);
    return done;
}

int parse_chart(float *chart, size_t times, size_t symbols, const parse_rule_t *rules, size_t rule_count)
{
    const parse_rule_t **live = malloc((rule_count + 1) * sizeof *live);
    if (!live) return 0;
    /* Later starts come first, so that each right part is whole before it is used. A left part is
     * whole once all the shorter ones from its start have been joined to theirs. */
    for (size_t start = times; start-- > 0;) {
        for (size_t middle = start + 1; middle < times; middle++) {
            const float *left = chart + (start * times + middle) * symbols;
            size_t count = 0;
            for (size_t r = 0; r < rule_count; r++) {
                if (left[rules[r].left] < INFINITY) live[count++] = rules + r;
            }
            for (size_t end = middle + 1; count > 0 && end < times; end++) {
                const float *right = chart + (middle * times + end) * symbols;
                float *whole = chart + (start * times + end) * symbols;
                for (size_t r = 0; r < count; r++) {
                    float cost = left[live[r]->left] + right[live[r]->right] + live[r]->cost;
                    if (cost < whole[live[r]->head]) whole[live[r]->head] = cost;
                }
            }
        }
    }
    free(live);
    return 1;
}
