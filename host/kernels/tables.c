/* Discrete emissions in floating point: reading a row for each stream, and adding to those rows. */
#include <stdint.h>
#include <string.h>

#include "oido.h"
#include "training.h"
#include "vectorized.h"

static inline void add_row(float *restrict total, const float *restrict row, float weight, size_t count)
{
    for (size_t i = 0; i < count; i++) total[i] += weight * row[i];
}

VECTORIZED void train_gather(const train_tables_t *tables, const uint8_t *codes, const float *weights,
                             size_t frames, float *scores)
{
    size_t pdfs = (size_t)tables->pdfs;
    for (size_t frame = 0; frame < frames; frame++, scores += pdfs) {
        memcpy(scores, tables->bias, pdfs * sizeof(float));
        for (int32_t stream = 0; stream < tables->streams; stream++) {
            const float *row = tables->table + (size_t)(tables->first_row[stream] + *codes++) * pdfs;
            add_row(scores, row, weights ? *weights++ : 1, pdfs);
        }
    }
}

VECTORIZED void train_scatter(const train_tables_t *tables, const uint8_t *codes, const float *weights,
                              size_t frames, const float *shares)
{
    size_t pdfs = (size_t)tables->pdfs;
    for (size_t frame = 0; frame < frames; frame++, shares += pdfs) {
        add_row(tables->bias, shares, 1, pdfs);
        for (int32_t stream = 0; stream < tables->streams; stream++) {
            float *row = tables->table + (size_t)(tables->first_row[stream] + *codes++) * pdfs;
            add_row(row, shares, weights ? *weights++ : 1, pdfs);
        }
    }
}
