/* The hot loops of `oido parse`: the word spotter, and the CKY chart. Costs are lower for better. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "oido.h"
#include "training.h"

typedef struct {
    float total; /* of the best way here from the first step, through any words and pauses */
    float base;  /* what that was as it entered this word */
    int32_t start;
} path_t;

#define NO_PATH ((path_t){INFINITY, 0, 0}) /* not every INFINITY can initialize a static */

static path_t after(path_t path, float weight) { return (path_t){path.total - weight, path.base, path.start}; }
static path_t cheaper(path_t a, path_t b) { return a.total <= b.total ? a : b; }

/* Moves one chain on by a step. Returns the best path that had left it before that, and sets
 * `leaving` to the best that can now. */
static path_t advance(path_t *paths, const train_state_t *states, int32_t count, path_t entering,
                      const float *costs, path_t *leaving)
{
    path_t left = *leaving = NO_PATH;
    for (int32_t s = 0; s < count; s++) {
        path_t before = paths[s];
        left = cheaper(left, after(before, states[s].leave));
        paths[s] = after(cheaper(entering, after(before, states[s].stay)), -costs[states[s].pdf]);
        entering = after(before, states[s].step);
        *leaving = cheaper(*leaving, after(paths[s], states[s].leave));
    }
    return left;
}

/* Moves the best words' ends to the front of `ends`, and leaves them their own costs. */
static void keep_best(const path_t *ended, size_t words, spot_end_t *ends, size_t count)
{
    for (size_t i = 0; i < count; i++) ends[i] = (spot_end_t){-1, 0, INFINITY};
    for (size_t word = 0; count > 0 && word < words; word++) {
        size_t at = count - 1;
        if (!(ended[word].total < ends[at].cost)) continue;
        for (; at > 0 && ends[at - 1].cost > ended[word].total; at--) ends[at] = ends[at - 1];
        ends[at] = (spot_end_t){(int32_t)word, ended[word].start, ended[word].total};
    }
    for (size_t i = 0; i < count && ends[i].word >= 0; i++) ends[i].cost -= ended[ends[i].word].base;
}

int spot_words(const train_state_t *states, const int32_t *chain_ends, const int32_t *ways, size_t way_count,
               const float *costs, const float *pauses, size_t steps, size_t pdfs, const float *links,
               size_t link_rows, size_t words, spot_end_t *ends, size_t ends_per_step)
{
    size_t state_count = way_count ? (size_t)chain_ends[ways[2 * way_count - 1] - 1] : 0;
    path_t *paths = malloc((state_count + words + 1) * sizeof(path_t));
    float *between = malloc(link_rows * sizeof(float)); /* the best total outside a word, by the last */
    int has_memory = paths && between;
    for (size_t s = 0; has_memory && s < state_count; s++) paths[s] = NO_PATH;
    for (size_t row = 0; has_memory && row < link_rows; row++) between[row] = row + 1 < link_rows ? INFINITY : 0;
    for (size_t step = 0; has_memory && step < steps; step++) {
        path_t *ended = paths + state_count;
        for (size_t word = 0; word < words; word++) ended[word] = NO_PATH;
        int32_t chain = 0, first = 0;
        for (const int32_t *way = ways; way < ways + 2 * way_count; way += 2) {
            float total = INFINITY;
            for (size_t row = 0; row < link_rows; row++) total = fminf(total, between[row] + links[row * words + (size_t)way[0]]);
            path_t entering = {total, total, (int32_t)step}, leaving = NO_PATH;
            for (; chain < way[1]; first = chain_ends[chain++]) {
                entering = advance(paths + first, states + first, chain_ends[chain] - first, entering,
                                   costs + step * pdfs, &leaving);
            }
            ended[way[0]] = cheaper(ended[way[0]], leaving);
        }
        for (size_t row = 0; row < link_rows; row++) between[row] += pauses[step];
        for (size_t word = 0; word < words; word++) {
            float *after_it = between + (link_rows > 1 ? word : 0);
            *after_it = fminf(*after_it, ended[word].total);
        }
        keep_best(ended, words, ends + step * ends_per_step, ends_per_step);
    }
    free(between);
    free(paths);
    return has_memory;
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
