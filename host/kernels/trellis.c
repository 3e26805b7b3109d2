/* Forward-backward over any graph of chains. Each frame is rescaled to sum to one, and a node is
 * followed only while it holds more than the floor. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "oido.h"
#include "training.h"
#include "vectorized.h"

enum { STAY, STEP, SKIP, MOVES };
enum { LANES = 8 }; /* of partial sums, which let a dot product be vectorized */

typedef struct {
    const train_trellis_t *graph;
    const float *likelihoods;
    size_t frames, pdfs, nodes, states;
    size_t *first;  /* each node's first column */
    double *alpha;  /* by frame and column; set only where the node is alive */
    bool *alive;    /* by frame and node */
    double *scale;  /* by frame */
    double *flow;   /* into each node */
    double *beta;   /* two frames' worth */
} pass_t;

static const train_state_t *states_of(const pass_t *p, size_t node)
{
    return p->graph->states + p->graph->chain_starts[p->graph->nodes[node].chain];
}

static size_t length_of(const pass_t *p, size_t node) { return p->first[node + 1] - p->first[node]; }

static double leaving(const pass_t *p, size_t frame, size_t node)
{
    if (!p->alive[frame * p->nodes + node]) return 0;
    const double *alpha = p->alpha + frame * p->states + p->first[node];
    const train_state_t *state = states_of(p, node);
    double mass = 0;
    for (size_t s = 0; s < length_of(p, node); s++) mass += alpha[s] * state[s].leave;
    return mass;
}

VECTORIZED static void spread(const pass_t *p, size_t frame)
{
    const train_links_t *links = p->graph->links;
    double backed_off = 0, *restrict flow = p->flow;
    memset(flow, 0, p->nodes * sizeof(double));
    for (size_t node = 0; node < p->nodes; node++) {
        const train_node_t *from = p->graph->nodes + node;
        double mass = leaving(p, frame, node);
        if (mass <= p->graph->floor) continue;
        for (int32_t to = from->first_target; to < from->end_target; to++) flow[to] += mass;
        if (!links) continue;
        backed_off += mass * links->backoffs[node];
        for (int32_t at = links->run_starts[node]; at < links->run_starts[node + 1]; at++) {
            train_run_t run = links->runs[at];
            const float *weight = links->weights + run.first_weight;
            for (int32_t to = run.first_target; to < run.end_target; to++) flow[to] += mass * *weight++;
        }
    }
    for (size_t to = 0; links && to < p->nodes; to++) flow[to] += backed_off * links->usual[to];
}

/* Returns the node's mass at this frame. */
static double advance(const pass_t *p, size_t frame, size_t node)
{
    const float *likelihood = p->likelihoods + frame * p->pdfs;
    const train_state_t *state = states_of(p, node);
    double *alpha = p->alpha + frame * p->states + p->first[node];
    bool lived = frame > 0 && p->alive[(frame - 1) * p->nodes + node];
    const float *skips = p->graph->skips;
    double arriving = p->flow[node], skipping = 0, mass = 0;
    for (size_t s = 0; s < length_of(p, node); s++) {
        double before = lived ? (alpha - p->states)[s] : 0;
        mass += alpha[s] = (arriving + before * state[s].stay) * likelihood[state[s].pdf];
        arriving = before * state[s].step + skipping;
        if (skips) skipping = before * skips[state + s - p->graph->states];
    }
    return mass;
}

/* Returns false if every path died. */
static bool forward_frame(const pass_t *p, size_t frame)
{
    bool *alive = p->alive + frame * p->nodes;
    int32_t at = (int32_t)frame, slack = p->graph->slack_frames;
    double total = 0;
    for (size_t node = 0; node < p->nodes; node++) {
        const train_node_t *n = p->graph->nodes + node;
        bool reached = p->flow[node] > 0 || (frame > 0 && (alive - p->nodes)[node]);
        alive[node] = reached && (slack < 0 || (at >= n->start - slack && at < n->end + slack));
        if (alive[node]) total += p->flow[node] = advance(p, frame, node);
    }
    if (!(total > 0)) return false;
    p->scale[frame] = 1 / total;
    for (size_t node = 0; node < p->nodes; node++) {
        if (!alive[node]) continue;
        double *alpha = p->alpha + frame * p->states + p->first[node];
        for (size_t s = 0; s < length_of(p, node); s++) alpha[s] *= p->scale[frame];
        alive[node] = p->flow[node] > p->graph->floor * total;
    }
    return true;
}

/* Returns the mass that ends where it may. */
static double forward(const pass_t *p)
{
    double ending = 0;
    for (size_t node = 0; node < p->nodes; node++) p->flow[node] = p->graph->nodes[node].initial;
    for (size_t frame = 0; frame < p->frames; frame++) {
        if (frame > 0) spread(p, frame - 1);
        if (!forward_frame(p, frame)) return 0;
    }
    for (size_t node = 0; node < p->nodes; node++) {
        ending += leaving(p, p->frames - 1, node) * p->graph->nodes[node].final;
    }
    return ending;
}

static inline double dot(const double *values, const float *weights, int32_t count)
{
    double sum = 0;
    int32_t at = 0;
    if (count >= LANES) {
        double sums[LANES] = {0};
        for (; at + LANES <= count; at += LANES) {
            for (int32_t i = 0; i < LANES; i++) sums[i] += values[at + i] * weights[at + i];
        }
        for (int32_t i = 0; i < LANES; i++) sum += sums[i];
    }
    for (; at < count; at++) sum += values[at] * weights[at];
    return sum;
}

/* The worth of leaving a node after this frame. `flow` holds that of entering each at the next, and
 * `backed_off` their mean by usage. */
VECTORIZED static double worth_of_leaving(const pass_t *p, size_t frame, size_t node, double backed_off)
{
    const train_node_t *from = p->graph->nodes + node;
    const train_links_t *links = p->graph->links;
    double worth = 0;
    if (leaving(p, frame, node) <= p->graph->floor) return 0;
    for (int32_t to = from->first_target; to < from->end_target; to++) worth += p->flow[to];
    if (!links) return worth;
    for (int32_t at = links->run_starts[node]; at < links->run_starts[node + 1]; at++) {
        train_run_t run = links->runs[at];
        worth += dot(p->flow + run.first_target, links->weights + run.first_weight,
                     run.end_target - run.first_target);
    }
    return worth + backed_off * links->backoffs[node];
}

/* Each beta is kept times its frame's likelihood and scale, as the frame before needs it. */
static void backward(const pass_t *p, double ending, float *occupancy)
{
    for (size_t frame = p->frames; frame-- > 0;) {
        const bool *alive = p->alive + frame * p->nodes;
        const float *likelihood = p->likelihoods + frame * p->pdfs;
        const double *alpha = p->alpha + frame * p->states, *later = p->beta + (frame + 1) % 2 * p->states;
        double *beta = p->beta + frame % 2 * p->states;
        bool last = frame + 1 == p->frames;
        const train_links_t *links = p->graph->links;
        double backed_off = links ? dot(p->flow, links->usual, p->graph->node_count) : 0;
        for (size_t node = 0; node < p->nodes; node++) {
            if (!alive[node]) continue;
            const train_state_t *state = states_of(p, node);
            double out = last ? p->graph->nodes[node].final / ending : worth_of_leaving(p, frame, node, backed_off);
            bool lives_on = !last && (alive + p->nodes)[node];
            for (size_t at = p->first[node], end = p->first[node + 1]; at < end; at++, state++) {
                size_t number = (size_t)(state - p->graph->states);
                double by[MOVES] = {0, state->leave * out, 0};
                if (lives_on) by[STAY] = state->stay * later[at];
                if (lives_on && at + 1 < end) by[STEP] += state->step * later[at + 1];
                if (p->graph->skips) {
                    if (lives_on && at + 2 < end) by[SKIP] = p->graph->skips[number] * later[at + 2];
                    for (size_t i = 0; i < MOVES; i++) p->graph->moves[number * MOVES + i] += alpha[at] * by[i];
                }
                double worth = by[STAY] + by[STEP] + by[SKIP];
                occupancy[frame * p->pdfs + (size_t)state->pdf] += (float)(alpha[at] * worth);
                beta[at] = worth * likelihood[state->pdf] * p->scale[frame];
            }
        }
        for (size_t node = 0; node < p->nodes; node++) p->flow[node] = alive[node] ? beta[p->first[node]] : 0;
    }
}

typedef struct {
    size_t node, state;
    double mass;
} place_t;

static void offer(place_t *best, size_t node, size_t state, double mass)
{
    if (mass > best->mass) *best = (place_t){node, state, mass};
}

static void offer_exits(const pass_t *p, size_t frame, size_t node, double weight, place_t *best)
{
    if (!p->alive[frame * p->nodes + node]) return;
    const double *alpha = p->alpha + frame * p->states + p->first[node];
    for (size_t s = 0; s < length_of(p, node); s++) {
        offer(best, node, s, alpha[s] * states_of(p, node)[s].leave * weight);
    }
}

/* From the end backward, always to the likeliest place before. */
static void trace(const pass_t *p, int32_t *path)
{
    place_t here = {0, 0, 0};
    for (size_t node = 0; node < p->nodes; node++) {
        offer_exits(p, p->frames - 1, node, p->graph->nodes[node].final, &here);
    }
    for (size_t frame = p->frames - 1; frame-- > 0;) {
        place_t best = {here.node, here.state, 0};
        const train_state_t *state = states_of(p, here.node) + here.state;
        const double *alpha = p->alpha + frame * p->states + p->first[here.node] + here.state;
        if (p->alive[frame * p->nodes + here.node]) {
            offer(&best, here.node, here.state, alpha[0] * state[0].stay);
            if (here.state > 0) offer(&best, here.node, here.state - 1, alpha[-1] * state[-1].step);
        }
        for (size_t node = 0; here.state == 0 && node < p->nodes; node++) {
            const train_node_t *from = p->graph->nodes + node;
            if ((int32_t)here.node < from->first_target || (int32_t)here.node >= from->end_target) continue;
            offer_exits(p, frame, node, 1, &best);
        }
        path[frame + 1] = (int32_t)here.node;
        here = best;
    }
    path[0] = (int32_t)here.node;
}

static double run(const pass_t *p, float *occupancy, int32_t *path)
{
    double ending = p->frames ? forward(p) : 0, log_total = log(ending);
    if (!(ending > 0)) return -INFINITY;
    if (occupancy) backward(p, ending, occupancy);
    if (path) trace(p, path);
    for (size_t frame = 0; frame < p->frames; frame++) log_total -= log(p->scale[frame]);
    return log_total;
}

static double run_each(pass_t *p, const int32_t *lengths, size_t count, float *occupancy, int32_t *path)
{
    double sum = -INFINITY;
    for (size_t i = 0, at = 0; i < count; i++, at += p->frames, p->likelihoods += p->frames * p->pdfs) {
        p->frames = (size_t)lengths[i];
        double one = run(p, occupancy ? occupancy + at * p->pdfs : NULL, path ? path + at : NULL);
        if (one > -INFINITY) sum = sum > -INFINITY ? sum + one : one;
    }
    return sum;
}

double train_forward_backward(const train_trellis_t *graph, const float *likelihoods, const int32_t *lengths,
                              size_t count, size_t pdfs, float *occupancy, int32_t *path)
{
    size_t nodes = (size_t)graph->node_count, frames = 1;
    for (size_t i = 0; i < count; i++) frames = (size_t)lengths[i] > frames ? (size_t)lengths[i] : frames;
    pass_t p = {.graph = graph, .likelihoods = likelihoods, .pdfs = pdfs, .nodes = nodes};
    p.first = calloc(nodes + 1, sizeof(size_t));
    if (!p.first) return NAN;
    for (size_t node = 0; node < nodes; node++) {
        const int32_t *starts = graph->chain_starts + graph->nodes[node].chain;
        p.first[node + 1] = p.states += (size_t)(starts[1] - starts[0]);
    }
    p.alpha = malloc(((frames + 2) * p.states + frames + nodes) * sizeof(double));
    p.alive = malloc(frames * nodes * sizeof(bool));
    double log_total = NAN;
    if (p.alpha && p.alive) {
        p.beta = p.alpha + frames * p.states;
        p.scale = p.beta + 2 * p.states;
        p.flow = p.scale + frames;
        log_total = run_each(&p, lengths, count, occupancy, path);
    }
    free(p.alive);
    free(p.alpha);
    free(p.first);
    return log_total;
}
