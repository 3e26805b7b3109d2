/* The `gmm` scorer: Gaussian mixtures, in floating point, for the PC alone. It hands its scores
 * to the core's own search. docs/model-format.md describes its section. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "score/oido_scorer.h"
#include "score/oido_vq.h"
#include "training.h"

enum { PDFS_AT = 0, COMPONENTS_AT = 2, STREAMS_AT = 4, DIMS_AT = 5, SHARED_AT = 6, DELAY_AT = 7, SCALE_AT = 8, TAPS_AT = 12 };
enum { MAX_DIMS = 64, MAX_COMPONENTS = 1024, NEGLIGIBLE_NATS = 12 };

typedef struct {
    size_t pdfs, components, streams, dims; /* `dims` in each stream */
    bool shared; /* semi-continuous: all pdfs weigh the same Gaussians */
    const uint8_t *taps; /* then the feature that each dimension reads */
    size_t gaussians_at, gaussians; /* in each stream */
} shape_t;

static shape_t shape_of(const uint8_t *section)
{
    shape_t s = {.pdfs = rom_u16(section + PDFS_AT), .components = rom_u16(section + COMPONENTS_AT),
                 .streams = section[STREAMS_AT], .dims = section[DIMS_AT], .shared = section[SHARED_AT] != 0,
                 .taps = section + TAPS_AT};
    s.gaussians_at = TAPS_AT + s.streams * s.dims * OIDO_TAPS + round_up4(s.streams * s.dims);
    s.gaussians = s.shared ? s.components : s.components * s.pdfs;
    return s;
}

/* A Gaussian is its log peak, its means and its half precisions. Shared ones have weights after them. */
static size_t stream_floats(const shape_t *s)
{
    return s->gaussians * (1 + 2 * s->dims) + (s->shared ? s->components * s->pdfs : 0);
}

static const float *floats_at(const uint8_t *at) { return (const float *)(const void *)at; }

static oido_err_t gmm_open(oido_scoring_t *scoring, const uint8_t *model, oido_arena_t *arena)
{
    const uint8_t *section = oido_container_find(model, OIDO_TAG('g', 'm', 'm', ' '), TAPS_AT);
    if (!section) return OIDO_ERR_SCORER;
    shape_t s = shape_of(section);
    size_t all_dims = s.streams * s.dims;
    if (s.pdfs == 0 || s.pdfs > OIDO_MAX_PDFS || s.components == 0 || s.components > MAX_COMPONENTS ||
        all_dims == 0 || all_dims > MAX_DIMS || section[DELAY_AT] >= OIDO_TAPS ||
        oido_section_bytes(section) != s.gaussians_at + s.streams * stream_floats(&s) * sizeof(float)) {
        return OIDO_ERR_MALFORMED;
    }
    for (size_t dim = 0; dim < all_dims; dim++) {
        if (s.taps[all_dims * OIDO_TAPS + dim] >= scoring->frame_size) return OIDO_ERR_MALFORMED;
    }
    scoring->section = section;
    scoring->pdf_count = (uint16_t)s.pdfs;
    scoring->delay_frames = section[DELAY_AT];
    scoring->memory = oido_arena_take(arena, scoring->frame_size, OIDO_TAPS);
    scoring->scores = oido_arena_take(arena, scoring->pdf_count, sizeof(int16_t));
    return OIDO_OK;
}

/* Writes the density of each of so many Gaussians over the highest, and returns the log of that. */
static float densities(const float *gaussian, size_t count, const float *point, size_t dims, float *ratios)
{
    float best = -FLT_MAX;
    for (size_t i = 0; i < count; i++, gaussian += 1 + 2 * dims) {
        float level = gaussian[0];
        for (size_t dim = 0; dim < dims; dim++) {
            float distance = point[dim] - gaussian[1 + dim];
            level -= distance * distance * gaussian[1 + dims + dim];
        }
        best = fmaxf(best, ratios[i] = level);
    }
    for (size_t i = 0; i < count; i++) ratios[i] = ratios[i] > best - NEGLIGIBLE_NATS ? expf(ratios[i] - best) : 0;
    return best;
}

static void add_own(const shape_t *s, const float *gaussians, const float *point, float *levels)
{
    for (size_t pdf = 0; pdf < s->pdfs; pdf++, gaussians += s->components * (1 + 2 * s->dims)) {
        float ratios[MAX_COMPONENTS], sum = 0, best = densities(gaussians, s->components, point, s->dims, ratios);
        for (size_t i = 0; i < s->components; i++) sum += ratios[i];
        levels[pdf] += best + logf(sum);
    }
}

static void add_shared(const shape_t *s, const float *gaussians, const float *point, float *levels)
{
    float ratios[MAX_COMPONENTS], sums[OIDO_MAX_PDFS];
    const float *weights = gaussians + s->components * (1 + 2 * s->dims);
    densities(gaussians, s->components, point, s->dims, ratios);
    memset(sums, 0, s->pdfs * sizeof(float));
    for (size_t i = 0; i < s->components; i++, weights += s->pdfs) {
        for (size_t pdf = 0; ratios[i] > 0 && pdf < s->pdfs; pdf++) sums[pdf] += ratios[i] * weights[pdf];
    }
    for (size_t pdf = 0; pdf < s->pdfs; pdf++) levels[pdf] += logf(sums[pdf]);
}

static void gmm_prime(oido_scoring_t *scoring, const int8_t *frame)
{
    oido_vq_prime(scoring->memory, frame, scoring->frame_size);
}

static void gmm_score(oido_scoring_t *scoring, const int8_t *frame)
{
    const shape_t s = shape_of(scoring->section);
    const uint8_t *features = s.taps + s.streams * s.dims * OIDO_TAPS;
    const int8_t *history = scoring->memory;
    float point[MAX_DIMS], levels[OIDO_MAX_PDFS], best = -FLT_MAX;
    oido_remember(scoring->memory, frame, scoring->frame_size);
    for (size_t dim = 0; dim < s.streams * s.dims; dim++) {
        point[dim] = oido_filter(s.taps + dim * OIDO_TAPS, history + features[dim] * OIDO_TAPS);
    }
    memset(levels, 0, s.pdfs * sizeof(float));
    for (size_t stream = 0; stream < s.streams; stream++) {
        const float *gaussians = floats_at(scoring->section + s.gaussians_at) + stream * stream_floats(&s);
        (s.shared ? add_shared : add_own)(&s, gaussians, point + stream * s.dims, levels);
    }
    for (size_t pdf = 0; pdf < s.pdfs; pdf++) best = fmaxf(best, levels[pdf]);
    for (size_t pdf = 0; pdf < s.pdfs; pdf++) {
        /* Of a number and a NaN, which a damaged model may give, these choose the number. */
        float score = (levels[pdf] - best) * *floats_at(scoring->section + SCALE_AT);
        scoring->scores[pdf] = (int16_t)lrintf(fminf(fmaxf(score, -OIDO_PDF_SCORE_LIMIT), 0));
    }
}

const oido_scorer_t oido_scorer_gmm = {gmm_open, gmm_prime, gmm_score};
