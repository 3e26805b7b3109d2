/* Maximum mutual information: a softmax over each word's best path and "no command", which
 * scores zero. The paths are those of the core's search, so training optimises what it decides. */
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "oido.h"
#include "training.h"
#include "vectorized.h"

#define IMPOSSIBLE (-1e30f)
#define NEGLIGIBLE 1e-3f /* a path with less weight is not traced */

typedef struct {
    const train_chains_t *chains;
    size_t frames, pdfs;
    float *scores;      /* by frame and pdf, less the frame's best background */
    float *paths;       /* the best path to each frame and state, after two columns of padding */
    float *dwells;      /* how long each of those paths has been in its state */
    float *word_scores; /* with room for "no command" and the pinned target */
    int32_t *background, *word_ends;
    uint8_t *kept; /* by frame and stream: whether dropout left it in */
} trellis_t;

static size_t states_of(const train_chains_t *chains) { return (size_t)chains->first[chains->words]; }
static float larger(float a, float b) { return a > b ? a : b; }

static inline void add_row(float *restrict total, const float *restrict row, size_t count)
{
    for (size_t i = 0; i < count; i++) total[i] += row[i];
}

static int open_trellis(trellis_t *t, const train_scores_t *source, const train_chains_t *chains,
                        const train_clip_t *clips, size_t count)
{
    size_t frames = 1, words = (size_t)chains->words + 2;
    for (size_t i = 0; i < count; i++) {
        if ((size_t)clips[i].frames > frames) frames = (size_t)clips[i].frames;
    }
    size_t path_cells = (frames + 1) * (states_of(chains) + 2);
    t->chains = chains;
    t->pdfs = (size_t)source->pdfs;
    size_t streams = source->tables ? (size_t)source->tables->streams : 0;
    t->scores = malloc(4 * (frames * t->pdfs + 2 * path_cells + 2 * words + frames) + frames * streams);
    if (!t->scores) return 0;
    t->paths = t->scores + frames * t->pdfs;
    t->dwells = t->paths + path_cells;
    t->word_scores = t->dwells + path_cells;
    t->background = (int32_t *)(t->word_scores + words);
    t->word_ends = t->background + frames;
    t->kept = (uint8_t *)(t->word_ends + words);
    for (size_t i = 0; i < path_cells; i++) t->paths[i] = IMPOSSIBLE;
    memset(t->dwells, 0, path_cells * sizeof(float));
    return 1;
}

/* Dropout leaves streams out at random and scales up the rest, so that none is relied on. */
VECTORIZED static void gather_some(const trellis_t *t, const train_tables_t *tables, const uint8_t *codes,
                        float dropout, uint64_t *random)
{
    uint32_t drop_below = (uint32_t)(dropout * 65536);
    float gain = 1 / (1 - dropout), *scores = t->scores;
    uint8_t *kept = t->kept;
    memset(scores, 0, t->frames * t->pdfs * sizeof(float));
    for (size_t frame = 0; frame < t->frames; frame++, scores += t->pdfs) {
        for (int32_t stream = 0; stream < tables->streams; stream++, codes++) {
            *random = *random * UINT64_C(6364136223846793005) + 1;
            if (!(*kept++ = *random >> 48 >= drop_below)) continue;
            add_row(scores, tables->table + (size_t)(tables->first_row[stream] + *codes) * t->pdfs, t->pdfs);
        }
        for (size_t pdf = 0; pdf < t->pdfs; pdf++) scores[pdf] = scores[pdf] * gain + tables->bias[pdf];
    }
}

static void score_frames(trellis_t *t, const train_scores_t *source, const train_clip_t *clip,
                         float dropout, uint64_t *random)
{
    float *scores = t->scores;
    t->frames = (size_t)clip->frames;
    if (source->tables) {
        gather_some(t, source->tables, source->codes + clip->offset * source->tables->streams, dropout, random);
    } else {
        memcpy(scores, source->matrix + clip->offset * source->pdfs, t->frames * t->pdfs * sizeof(float));
    }
    for (size_t frame = 0; frame < t->frames; frame++, scores += t->pdfs) {
        int32_t best = 0;
        for (int32_t pdf = 1; pdf < t->chains->backgrounds; pdf++) {
            if (scores[pdf] > scores[best]) best = pdf;
        }
        t->background[frame] = best;
        float reference = scores[best];
        for (size_t pdf = 0; pdf < t->pdfs; pdf++) scores[pdf] -= reference;
    }
}

/* Row f of the paths holds those that have used the frames before f. */
static float *paths_at(const trellis_t *t, size_t frame)
{
    return t->paths + frame * (states_of(t->chains) + 2) + 2;
}

static float *dwells_at(const trellis_t *t, size_t frame) { return t->dwells + (paths_at(t, frame) - t->paths); }

/* The better way into a state from another one, given the paths of the frame before. */
static float arriving(const train_chains_t *c, const float *before, int32_t word, int32_t s, int *skips)
{
    int32_t place = s - c->first[word];
    float stepped = place > 0 ? before[s - 1] : c->entry[word];
    float skipped = (place > 1 ? before[s - 2] : place > 0 ? c->entry[word] : IMPOSSIBLE) + c->skip[s];
    *skips = skipped > stepped;
    return larger(skipped, stepped);
}

/* The same for a run of states, as though none began a word. */
static inline void arrive(float *restrict now, const float *restrict before, const float *restrict skip,
                   ptrdiff_t first, ptrdiff_t end)
{
    for (ptrdiff_t s = first; s < end; s++) now[s] = larger(before[s - 2] + skip[s], before[s - 1]);
}

static inline void stay_or_arrive(float *restrict now, float *restrict dwell, const float *restrict before,
                           const float *restrict dwelt, const float *restrict stay, const float *restrict longest,
                           const float *restrict scores, ptrdiff_t first, ptrdiff_t end)
{
    for (ptrdiff_t s = first; s < end; s++) {
        float stayed = before[s] + stay[s] + (dwelt[s] >= longest[s] ? IMPOSSIBLE : 0), so_far = dwelt[s];
        dwell[s] = (stayed > now[s] ? so_far : 0) + 1;
        now[s] = larger(stayed, now[s]) + scores[s];
    }
}

/* Viterbi for words `low` to `high` - 1, anywhere within frames `start` to `end` - 1. */
VECTORIZED static void search(const trellis_t *t, int32_t low, int32_t high, size_t start, size_t end)
{
    const train_chains_t *c = t->chains;
    for (int32_t s = c->first[low]; s < c->first[high]; s++) paths_at(t, start)[s] = IMPOSSIBLE;
    for (int32_t word = low; word < high; word++) t->word_scores[word] = IMPOSSIBLE;
    for (size_t frame = start; frame < end; frame++) {
        const float *before = paths_at(t, frame), *scores = t->scores + frame * t->pdfs + c->backgrounds;
        float *now = paths_at(t, frame + 1);
        arrive(now, before, c->skip, c->first[low], c->first[high]);
        for (int32_t word = low; word < high; word++) {
            int skips;
            for (int32_t s = c->first[word]; s < c->first[word] + 2; s++) now[s] = arriving(c, before, word, s, &skips);
        }
        stay_or_arrive(now, dwells_at(t, frame + 1), before, dwells_at(t, frame), c->stay, c->longest, scores,
                       c->first[low], c->first[high]);
        for (int32_t word = low; word < high; word++) {
            int32_t last = c->first[word + 1] - 1;
            if (now[last] > t->word_scores[word]) {
                t->word_scores[word] = now[last];
                t->word_ends[word] = (int32_t)frame;
            }
        }
    }
}

typedef struct {
    const train_scores_t *scores;
    const train_chains_t *chains;
    size_t offset; /* of this clip */
    float gain;    /* that dropout applied */
} gradient_t;

static void credit(const trellis_t *t, const gradient_t *g, size_t frame, size_t pdf, float weight)
{
    const train_tables_t *tables = g->scores->tables;
    size_t background = (size_t)t->background[frame];
    float *own = tables ? tables->bias : g->scores->matrix + (g->offset + frame) * t->pdfs;
    own[pdf] += weight;
    own[background] -= weight;
    if (!tables) return;
    size_t streams = (size_t)tables->streams;
    const uint8_t *codes = g->scores->codes + (g->offset + frame) * streams;
    for (size_t stream = 0; stream < streams; stream++) {
        float *row = tables->table + (size_t)(tables->first_row[stream] + codes[stream]) * t->pdfs;
        float share = t->kept[frame * streams + stream] * g->gain * weight;
        row[pdf] += share;
        row[background] -= share;
    }
}

/* Adds `weight` to the gradient of everything on the word's best path. */
static void trace(const trellis_t *t, const gradient_t *g, int32_t word, float weight)
{
    const train_chains_t *c = t->chains;
    int32_t first = c->first[word], s = c->first[word + 1] - 1;
    if (fabsf(weight) < NEGLIGIBLE) return;
    g->chains->entry[word] += weight;
    for (size_t frame = (size_t)t->word_ends[word]; s >= first; frame--) {
        credit(t, g, frame, (size_t)(c->backgrounds + s), weight);
        if (dwells_at(t, frame + 1)[s] > 1) {
            g->chains->stay[s] += weight;
            continue;
        }
        int skips;
        arriving(c, paths_at(t, frame), word, s, &skips);
        if (skips) g->chains->skip[s] += weight;
        s -= 1 + skips;
    }
}

/* The right answer must win by `margin`, from inside its own stretch of the clip. A path of the
 * right word that does better by spreading beyond it is penalised, which keeps endpoints prompt. */
static double clip_loss(const trellis_t *t, const gradient_t *g, const train_clip_t *clip, float margin)
{
    int32_t words = t->chains->words, target = clip->word;
    float right = 0;
    if (target >= 0) {
        search(t, target, target + 1, (size_t)clip->start, (size_t)clip->end);
        right = t->word_scores[target];
        if (right < IMPOSSIBLE / 2) return 0;
    }
    search(t, 0, words, 0, t->frames);
    float *logits = t->word_scores, spread = target >= 0 ? logits[target] - right : 0;
    int32_t answer = target >= 0 ? target : words;
    logits[words] = 0;
    logits[answer] = right - margin;
    float top = IMPOSSIBLE, total = 0;
    for (int32_t i = 0; i <= words; i++) top = larger(top, logits[i]);
    for (int32_t i = 0; i <= words; i++) total += expf(logits[i] - top);
    for (int32_t word = 0; word < words; word++) {
        if (word != target) trace(t, g, word, expf(logits[word] - top) / total);
    }
    float loss = top + logf(total) - logits[answer];
    if (target >= 0) {
        float spread_weight = spread > 1e-3f ? 0.05f : 0;
        trace(t, g, target, spread_weight);
        search(t, target, target + 1, (size_t)clip->start, (size_t)clip->end);
        trace(t, g, target, expf(-loss) - 1 - spread_weight);
    }
    return loss;
}

int train_word_scores(const train_scores_t *source, const train_chains_t *chains,
                      const train_clip_t *clips, size_t count, float *scores)
{
    trellis_t t;
    uint64_t unused = 0;
    if (!open_trellis(&t, source, chains, clips, count)) return 0;
    for (size_t i = 0; i < count; i++, scores += chains->words) {
        score_frames(&t, source, clips + i, 0, &unused);
        search(&t, 0, chains->words, 0, t.frames);
        memcpy(scores, t.word_scores, (size_t)chains->words * sizeof(float));
    }
    free(t.scores);
    return 1;
}

double train_mmi(const train_scores_t *source, const train_chains_t *chains,
                 const train_clip_t *clips, size_t count, float margin, float dropout, uint64_t seed,
                 const train_scores_t *score_gradient, const train_chains_t *chain_gradient)
{
    trellis_t t;
    double loss = 0;
    if (!open_trellis(&t, source, chains, clips, count)) return NAN;
    for (const train_clip_t *clip = clips; clip < clips + count; clip++) {
        gradient_t g = {score_gradient, chain_gradient, (size_t)clip->offset, 1 / (1 - dropout)};
        score_frames(&t, source, clip, dropout, &seed);
        loss += clip_loss(&t, &g, clip, margin);
    }
    free(t.scores);
    return loss;
}
