/* What training needs from C: the core's own features, and the hot loops in floating point.
 * cffi reads this file, so it has no preprocessor lines. Matrices are row-major. */

extern const oido_scorer_t oido_scorer_gmm;
extern const oido_analyser_t oido_analyser_plp;

/* Each writes a row for every frame. The first returns the number of frames. */
size_t train_frames(const uint8_t *model, const int16_t *samples, size_t count, int8_t *frames);
void train_project(const int8_t *frames, size_t count, uint8_t frame_size, uint8_t delay,
                   const uint8_t *features, const uint8_t *taps, size_t dims, int8_t *points);
void train_encode(const uint8_t *model, const int8_t *frames, size_t count, uint8_t frame_size,
                  uint8_t *codes);

/* Word w owns states first[w] to first[w + 1] - 1. State s uses pdf backgrounds + s. */
typedef struct {
    int32_t words, backgrounds;
    const int32_t *first;
    const float *longest; /* the most frames that a path may spend in each state */
    float *stay, *skip; /* log weights for each state; a step weighs nothing */
    float *entry;       /* and for each word */
} train_chains_t;

/* A word (negative for none) that lies between two frames of a clip. */
typedef struct {
    int64_t offset; /* of the clip's first frame */
    int32_t frames, word, start, end;
} train_clip_t;

/* A table has a row for each code of each stream, and a column for each pdf. */
typedef struct {
    int32_t streams, pdfs;
    const int32_t *first_row; /* of each stream */
    float *table, *bias;
} train_tables_t;

/* The first writes each frame's scores. The second adds each frame's shares of the pdfs to the biases
 * and to its codes' rows. `weights` is by frame and stream, or NULL if all weigh one. */
void train_gather(const train_tables_t *tables, const uint8_t *codes, const float *weights, size_t frames,
                  float *scores);
void train_scatter(const train_tables_t *tables, const uint8_t *codes, const float *weights, size_t frames,
                   const float *shares);

/* Where frame scores come from, or where their gradient goes: tables with the codes that index
 * them or, if `tables` is NULL, a matrix by frame and pdf. */
typedef struct {
    const train_tables_t *tables;
    const uint8_t *codes;
    float *matrix;
    int32_t pdfs;
} train_scores_t;

/* Each word's best score against the background, as the core's search would find it.
 * Returns 0 if memory ran out. */
int train_word_scores(const train_scores_t *source, const train_chains_t *chains,
                      const train_clip_t *clips, size_t count, float *scores);

/* Adds the gradient of the MMI loss over these clips, and returns that loss. */
double train_mmi(const train_scores_t *source, const train_chains_t *chains,
                 const train_clip_t *clips, size_t count, float margin, float dropout, uint64_t seed,
                 const train_scores_t *score_gradient, const train_chains_t *chain_gradient);

/* A net's filters, of a `width` up to 256. `active` has 7 rows of history before its `frames`, and `taps` a row for each age,
 * oldest first. An argument named by_x is the gradient of x; the second adds to `by_active`. */
void train_filter(const uint8_t *active, const float *taps, size_t frames, size_t width, uint16_t *filtered);
void train_filter_back(const uint8_t *active, const float *taps, const uint16_t *by_filtered, size_t frames,
                       size_t width, float *by_active, float *by_taps);
void train_moments(const uint16_t *sums, size_t frames, size_t width, float *means, float *variances);
/* active = before + sums * scales + shifts, clipped. The second clears `by_active` where it was. */
void train_rectify(const uint8_t *before, const uint16_t *sums, const float *scales, const float *shifts,
                   size_t frames, size_t width, uint8_t *active);
void train_rectify_back(const uint8_t *active, const uint16_t *sums, size_t frames, size_t width,
                        float *by_active, float *by_scales, float *by_shifts);
/* Replaces `sums` with their gradient. `terms` has three rows: factors of `by_active`, of `sums` and of one. */
void train_scale_back(const float *by_active, const float *terms, size_t frames, size_t width, uint16_t *sums);

/* A state of a chain, with the probabilities of its moves. */
typedef struct {
    int32_t pdf;
    float stay, step, leave;
} train_state_t;

/* One use of a chain in a graph. Paths go on from it to a run of other nodes. */
typedef struct {
    int32_t chain, first_target, end_target;
    int32_t start, end; /* the frames where an alignment put it */
    float initial, final;
} train_node_t;

/* Neighbouring targets of one node, whose weights are neighbours too. */
typedef struct {
    int32_t first_target, end_target, first_weight;
} train_run_t;

/* A link weighs backoffs[source] * usual[target] and, if it is in a run, its own weight more. */
typedef struct {
    const int32_t *run_starts; /* by source, with one more for the end */
    const train_run_t *runs;
    const float *weights, *backoffs, *usual;
} train_links_t;

typedef struct {
    const train_state_t *states;
    const int32_t *chain_starts; /* in `states`, with one more for the end */
    const train_node_t *nodes;
    const train_links_t *links; /* beside the nodes' own targets, which weigh one; or NULL */
    int32_t node_count;
    int32_t slack_frames; /* how far a node may stray from its frames; negative for any distance */
    double floor;         /* the share of a frame's mass below which a node is dropped */
    const float *skips;   /* for each state, the probability of passing over the next; or NULL */
    double *moves;        /* with `skips`: counts each state's stays, steps and skips */
} train_trellis_t;

/* Takes `count` utterances end to end. Returns the sum of their log likelihoods, less those that no
 * path fits: minus infinity if that is all of them, and NaN if memory ran out. Unless they are NULL,
 * adds to `occupancy`, which like `likelihoods` is by frame and pdf, and writes the node of each frame
 * on a likely `path`, which takes no skips and no `links`. */
double train_forward_backward(const train_trellis_t *graph, const float *likelihoods, const int32_t *lengths,
                              size_t count, size_t pdfs, float *occupancy, int32_t *path);

/* Runs the scorer of a grammar's model over an utterance's frames, and writes all its pdfs' scores for
 * each whole step. Returns the number of pdfs. */
size_t train_step_scores(oido_t *rec, const int8_t *frames, size_t count, int16_t *scores);

/* Searches such scores, with each step's level, as one utterance. Leaves its result in `rec`. */
void train_search(oido_t *rec, const int16_t *scores, const int16_t *levels_q4, size_t steps);

/* A sentence that the search came to, whether or not it would be accepted. */
typedef struct {
    uint16_t label;
    int16_t evidence;
    uint8_t features[24]; /* the verifier's */
} train_candidate_t;

/* The same for a model with a verifier, as an utterance or a stream. Returns how many candidates it
 * wrote, which is at most one for each step, and one more. */
size_t train_candidates(oido_t *rec, oido_mode_t mode, const int16_t *scores, const int16_t *levels_q4,
                        size_t steps, train_candidate_t *candidates);

typedef struct {
    int32_t word, start; /* the word is negative if there is none */
    float cost;
} spot_end_t;

/* Writes the best words that end at each step. Here the states' moves are log weights. A way of
 * saying a word is its number, and the end of its chains; those are given by their ends in `states`.
 * `links` has the cost of each word after each, and in a last row at the start; with one row, after
 * anything. This and the next return 0 if memory ran out. */
int spot_words(const train_state_t *states, const int32_t *chain_ends, const int32_t *ways, size_t way_count,
               const float *costs, const float *pauses, size_t steps, size_t pdfs, const float *links,
               size_t link_rows, size_t words, spot_end_t *ends, size_t ends_per_step);

typedef struct {
    int32_t head, left, right;
    float cost;
} parse_rule_t;

/* Completes a chart of costs by start, end and symbol, which holds those of the words. */
int parse_chart(float *chart, size_t times, size_t symbols, const parse_rule_t *rules, size_t rule_count);

/* The nodes of a trie stand in depth-first order, from a depth of 1. */
typedef struct {
    int32_t symbol, depth;
} trie_node_t;

/* Writes the least cost of turning each node's string into `heard`. `edits` is by the symbol meant and
 * the symbol heard, each with one more for none. Returns 0 if memory ran out. */
int align_to_trie(const trie_node_t *nodes, size_t node_count, size_t depth, const float *edits, size_t symbols,
                  const int32_t *heard, size_t length, float *costs);

/* `count` is a multiple of 2,048. */
void memory_flash(oido_flash_t *flash, uint8_t *bytes, uint32_t count);
