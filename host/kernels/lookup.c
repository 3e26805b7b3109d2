/* Aligning a string of symbols against every entry of a directory at once, over their trie. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "oido.h"
#include "training.h"

int align_to_trie(const trie_node_t *nodes, size_t node_count, size_t depth, const float *edits, size_t symbols,
                  const int32_t *heard, size_t length, float *costs)
{
    size_t width = length + 1;
    const float *inserted = edits + symbols * (symbols + 1);
    float *rows = malloc((depth + 1) * width * sizeof(float)); /* one for each node on the way down */
    if (!rows) return 0;
    rows[0] = 0;
    for (size_t i = 0; i < length; i++) rows[i + 1] = rows[i] + inserted[heard[i]];
    for (size_t node = 0; node < node_count; node++) {
        const float *as = edits + (size_t)nodes[node].symbol * (symbols + 1), deleted = as[symbols];
        float *row = rows + (size_t)nodes[node].depth * width;
        const float *above = row - width;
        row[0] = above[0] + deleted;
        for (size_t i = 0; i < length; i++) {
            float matched = above[i] + as[heard[i]], skipped = above[i + 1] + deleted, extra = row[i] + inserted[heard[i]];
            float best = matched < skipped ? matched : skipped;
            row[i + 1] = extra < best ? extra : best;
        }
        costs[node] = row[length];
    }
    free(rows);
    return 1;
}
