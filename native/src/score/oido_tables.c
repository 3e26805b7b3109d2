/* The discrete-HMM scorer: a pdf's score is its bias plus one 4-bit table entry for each stream. */
#include "../kernels/oido_kernels.h"
#include "oido_scorer.h"
#include "oido_vq.h"

enum { PDFS_AT = 0, BIASES_AT = 4 };
enum { BIAS_ROWS = 4 }; /* the 16-bit biases take as much room as so many rows of 4-bit entries */
enum { BIAS_LIMIT = OIDO_PDF_SCORE_LIMIT - 15 * OIDO_MAX_STREAMS };

static bool is_whole(const uint8_t *section, uint16_t rows)
{
    uint16_t pdfs = rom_u16(section + PDFS_AT);
    if (pdfs == 0 || pdfs > OIDO_MAX_PDFS || pdfs % OIDO_PDF_GROUP != 0) return false;
    uint32_t bytes = (uint32_t)(uint16_t)(rows + BIAS_ROWS) * (pdfs / 2u);
    if (oido_section_bytes(section) - BIASES_AT != bytes) return false;
    for (size_t pdf = 0; pdf < pdfs; pdf++) {
        int16_t bias = rom_i16(section + BIASES_AT + 2 * pdf);
        if (bias < -BIAS_LIMIT || bias > BIAS_LIMIT) return false;
    }
    return true;
}

static oido_err_t tables_open(oido_scoring_t *scoring, const uint8_t *model, oido_arena_t *arena)
{
    uint16_t rows;
    const uint8_t *section = oido_container_find(model, OIDO_TAG('T', 'A', 'B', 'L'), BIASES_AT);
    if (!section) return OIDO_ERR_SCORER;
    const uint8_t *quantizer = oido_vq_open(model, scoring->frame_size, &rows);
    if (OIDO_MALFORMED(!quantizer || !is_whole(section, rows))) return OIDO_ERR_MALFORMED;
    uint16_t pdfs = rom_u16(section + PDFS_AT);
    scoring->section = section;
    scoring->quantizer = quantizer;
    scoring->pdf_count = pdfs;
    scoring->delay_frames = oido_vq_delay_frames(quantizer);
    scoring->memory = oido_arena_take(arena, scoring->frame_size, OIDO_TAPS);
    scoring->scores = oido_arena_take(arena, pdfs, sizeof(int16_t));
    return OIDO_OK;
}

static void tables_prime(oido_scoring_t *scoring, const int8_t *frame)
{
    oido_vq_prime(scoring->memory, frame, scoring->frame_size);
}

static void tables_score(oido_scoring_t *scoring, const int8_t *frame)
{
    size_t pdfs = scoring->pdf_count;
    const uint8_t *biases = scoring->section + BIASES_AT, *entries = biases + 2 * pdfs;
    int16_t *scores = scoring->scores;
    oido_copy_rom(scores, biases, scoring->pdf_count);

    oido_remember(scoring->memory, frame, scoring->frame_size);
    oido_vq_cursor_t cursor = oido_vq_begin(scoring->quantizer);
    for (uint8_t left = oido_vq_streams(scoring->quantizer); left > 0;) {
        size_t rows[OIDO_MAX_ROWS];
        uint8_t count = left < OIDO_MAX_ROWS ? left : OIDO_MAX_ROWS;
        oido_quantize(rows, count, &cursor, scoring->memory, pdfs / 2);
        oido_add_rows(scores, (uint16_t)(pdfs / OIDO_PDF_GROUP), entries, rows, count);
        left = (uint8_t)(left - count);
    }
}

const oido_scorer_t oido_scorer_tables = {tables_open, tables_prime, tables_score};
