/* Maximum mutual information: a softmax over each word's best path and "no command", which
 * scores zero. The paths are those of the core's search, so training optimises what it decides. */
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "training.h"

#define IMPOSSIBLE (-1e30f)
#define NEGLIGIBLE 1e-3f /* a path with less weight is not traced */

typedef struct {
    const train_chains_t *chains;
    size_t frames, pdfs;
    float *scores;      /* by frame and pdf, less the frame's best background */
    float *paths;       /* the best path to each frame and state, after two columns of padding */
    float *word_scores; /* with room for "no command" and the pinned target */
    int32_t *background, *word_ends;
    uint8_t *kept; /* by frame and stream: whether dropout left it in */
} trellis_t;

static size_t states_of(const train_chains_t *chains) { return (size_t)chains->first[chains->words]; }
static float larger(float a, float b) { return a > b ? a : b; }

static void add_row(float *restrict total, const float *restrict row, size_t count)
{
    for (size_t i = 0; i < count; i++) total[i] += row[i];
}

void train_gather(const train_tables_t *tables, const uint8_t *codes, size_t frames, float *scores)
{
    size_t pdfs = (size_t)tables->pdfs;
    for (size_t frame = 0; frame < frames; frame++, scores += pdfs) {
        memcpy(scores, tables->bias, pdfs * sizeof(float));
        for (int32_t stream = 0; stream < tables->streams; stream++) {
            add_row(scores, tables->table + (size_t)(tables->first_row[stream] + *codes++) * pdfs, pdfs);
        }
    }
}

static int open_trellis(trellis_t *t, const train_tables_t *tables, const train_chains_t *chains,
                        const train_clip_t *clips, size_t count)
{
    size_t frames = 1, words = (size_t)chains->words + 2;
    for (size_t i = 0; i < count; i++) {
        if ((size_t)clips[i].frames > frames) frames = (size_t)clips[i].frames;
    }
    size_t path_cells = (frames + 1) * (states_of(chains) + 2);
    t->chains = chains;
    t->pdfs = (size_t)tables->pdfs;
    t->scores = malloc(4 * (frames * t->pdfs + path_cells + 2 * words + frames) + frames * (size_t)tables->streams);
    if (!t->scores) return 0;
    t->paths = t->scores + frames * t->pdfs;
    t->word_scores = t->paths + path_cells;
    t->background = (int32_t *)(t->word_scores + words);
    t->word_ends = t->background + frames;
    t->kept = (uint8_t *)(t->word_ends + words);
    for (size_t i = 0; i < path_cells; i++) t->paths[i] = IMPOSSIBLE;
    return 1;
}

/* Dropout leaves streams out at random and scales up the rest, so that none is relied on. */
static void score_frames(trellis_t *t, const train_tables_t *tables, const uint8_t *codes,
                         const train_clip_t *clip, float dropout, uint64_t *random)
{
    uint32_t drop_below = (uint32_t)(dropout * 65536);
    float gain = 1 / (1 - dropout), *scores = t->scores;
    uint8_t *kept = t->kept;
    t->frames = (size_t)clip->frames;
    codes += clip->offset * tables->streams;
    for (size_t frame = 0; frame < t->frames; frame++, scores += t->pdfs) {
        memset(scores, 0, t->pdfs * sizeof(float));
        for (int32_t stream = 0; stream < tables->streams; stream++, codes++) {
            *random = *random * UINT64_C(6364136223846793005) + 1;
            if (!(*kept++ = *random >> 48 >= drop_below)) continue;
            add_row(scores, tables->table + (size_t)(tables->first_row[stream] + *codes) * t->pdfs, t->pdfs);
        }
        for (size_t pdf = 0; pdf < t->pdfs; pdf++) scores[pdf] = scores[pdf] * gain + tables->bias[pdf];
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

static void relax(float *restrict now, const float *restrict before, const float *restrict stay,
                  const float *restrict skip, const float *restrict scores, ptrdiff_t first, ptrdiff_t end)
{
    for (ptrdiff_t s = first; s < end; s++) {
        now[s] = larger(larger(before[s] + stay[s], before[s - 1]), before[s - 2] + skip[s]) + scores[s];
    }
}

/* Viterbi for words `low` to `high` - 1, anywhere within frames `start` to `end` - 1. */
static void search(const trellis_t *t, int32_t low, int32_t high, size_t start, size_t end)
{
    const train_chains_t *c = t->chains;
    for (int32_t s = c->first[low]; s < c->first[high]; s++) paths_at(t, start)[s] = IMPOSSIBLE;
    for (int32_t word = low; word < high; word++) t->word_scores[word] = IMPOSSIBLE;
    for (size_t frame = start; frame < end; frame++) {
        const float *before = paths_at(t, frame), *scores = t->scores + frame * t->pdfs + c->backgrounds;
        float *now = paths_at(t, frame + 1);
        relax(now, before, c->stay, c->skip, scores, c->first[low], c->first[high]);
        for (int32_t word = low; word < high; word++) {
            int32_t s = c->first[word], last = c->first[word + 1] - 1;
            now[s] = larger(before[s] + c->stay[s], c->entry[word]) + scores[s];
            s++;
            now[s] = larger(larger(before[s] + c->stay[s], before[s - 1]), c->entry[word] + c->skip[s]) + scores[s];
            if (now[last] > t->word_scores[word]) {
                t->word_scores[word] = now[last];
                t->word_ends[word] = (int32_t)frame;
            }
        }
    }
}

typedef struct {
    const uint8_t *codes; /* of this clip */
    float gain;           /* that dropout applied */
    train_tables_t *tables;
    train_chains_t *chains;
} gradient_t;

static void credit(const trellis_t *t, const gradient_t *g, size_t frame, size_t pdf, float weight)
{
    size_t streams = (size_t)g->tables->streams, background = (size_t)t->background[frame];
    g->tables->bias[pdf] += weight;
    g->tables->bias[background] -= weight;
    for (size_t stream = 0, at = frame * streams; stream < streams; stream++, at++) {
        float *row = g->tables->table + (size_t)(g->tables->first_row[stream] + g->codes[at]) * t->pdfs;
        float share = t->kept[at] * g->gain * weight;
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
        const float *before = paths_at(t, frame);
        float stayed = before[s] + c->stay[s], stepped = s > first ? before[s - 1] : c->entry[word];
        float skipped = (s > first + 1 ? before[s - 2] : s > first ? c->entry[word] : IMPOSSIBLE) + c->skip[s];
        credit(t, g, frame, (size_t)(c->backgrounds + s), weight);
        if (stayed >= stepped && stayed >= skipped) {
            g->chains->stay[s] += weight;
        } else if (stepped >= skipped) {
            s--;
        } else {
            g->chains->skip[s] += weight;
            s -= 2;
        }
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

void train_word_scores(const train_tables_t *tables, const train_chains_t *chains,
                       const uint8_t *codes, const train_clip_t *clips, size_t count, float *scores)
{
    trellis_t t;
    uint64_t unused = 0;
    if (!open_trellis(&t, tables, chains, clips, count)) abort();
    for (size_t i = 0; i < count; i++, scores += chains->words) {
        score_frames(&t, tables, codes, clips + i, 0, &unused);
        search(&t, 0, chains->words, 0, t.frames);
        memcpy(scores, t.word_scores, (size_t)chains->words * sizeof(float));
    }
    free(t.scores);
}

double train_mmi(const train_tables_t *tables, const train_chains_t *chains, const uint8_t *codes,
                 const train_clip_t *clips, size_t count, float margin, float dropout,
                 uint64_t seed, train_tables_t *table_gradient, train_chains_t *chain_gradient)
{
    trellis_t t;
    double loss = 0;
    if (!open_trellis(&t, tables, chains, clips, count)) return NAN;
    for (const train_clip_t *clip = clips; clip < clips + count; clip++) {
        gradient_t g = {codes + clip->offset * tables->streams, 1 / (1 - dropout), table_gradient, chain_gradient};
        score_frames(&t, tables, codes, clip, dropout, &seed);
        loss += clip_loss(&t, &g, clip, margin);
    }
    free(t.scores);
    return loss;
}
