/* The `net` scorer: a causal int8 network. A dense layer widens the frame; each block filters
 * every channel over time, mixes the channels and adds the result back; a dense layer gives the
 * pdfs' scores. Only the filters' histories are kept from frame to frame. */
#include <string.h>

#include "../kernels/oido_kernels.h"
#include "oido_scorer.h"

enum { PDFS_AT = 0, WIDTH_AT = 2, BLOCKS_AT = 3, DELAY_FRAMES_AT = 4, LAYERS_AT = 8 };
enum { MAX_BLOCKS = 32, MAX_DELAY_FRAMES = 64 };

static uint8_t input_width(const oido_scoring_t *scoring)
{
    return (uint8_t)((scoring->frame_size + OIDO_NET_GROUP - 1) / OIDO_NET_GROUP * OIDO_NET_GROUP);
}

static uint32_t dense_bytes(uint16_t rows, uint8_t columns)
{
    return rows * ((uint32_t)OIDO_ROW_HEAD_BYTES + columns);
}

static bool shifts_valid(const uint8_t *layer, uint16_t rows)
{
    for (size_t row = 0; row < rows; row++) {
        if (rom_u8(layer + row * OIDO_ROW_HEAD_BYTES + OIDO_ROW_SHIFT_AT) > OIDO_NET_MAX_SHIFT) return false;
    }
    return true;
}

static oido_err_t net_open(oido_scoring_t *scoring, const uint8_t *model, oido_arena_t *arena)
{
    const uint8_t *section = oido_container_find(model, OIDO_TAG('N', 'E', 'T', ' '), LAYERS_AT);
    if (!section) return OIDO_ERR_SCORER;
    uint16_t pdfs = rom_u16(section + PDFS_AT);
    uint8_t width = rom_u8(section + WIDTH_AT), blocks = rom_u8(section + BLOCKS_AT);
    uint32_t taps_bytes = (uint32_t)width * OIDO_NET_TAPS, block_bytes = taps_bytes + dense_bytes(width, width);
    uint32_t first_block = LAYERS_AT + dense_bytes(width, input_width(scoring));
    uint32_t output_at = first_block + blocks * block_bytes;
    scoring->delay_frames = rom_u8(section + DELAY_FRAMES_AT);
    if (pdfs == 0 || pdfs > OIDO_MAX_PDFS || pdfs % OIDO_NET_GROUP != 0 || width < input_width(scoring) ||
        width > OIDO_NET_MAX_WIDTH || width % OIDO_NET_GROUP != 0 || blocks > MAX_BLOCKS ||
        scoring->delay_frames > MAX_DELAY_FRAMES ||
        oido_section_bytes(section) != output_at + dense_bytes(pdfs, width) ||
        !shifts_valid(section + LAYERS_AT, width) || !shifts_valid(section + output_at, pdfs)) {
        return OIDO_ERR_MALFORMED;
    }
    for (uint32_t at = first_block; at < output_at; at += block_bytes) {
        if (!shifts_valid(section + at + taps_bytes, width)) return OIDO_ERR_MALFORMED;
    }
    scoring->section = section;
    scoring->pdf_count = pdfs;
    scoring->memory = oido_arena_take(arena, width, (uint16_t)(3 * sizeof(int16_t) + blocks * (size_t)OIDO_NET_TAPS));
    scoring->scores = oido_arena_take(arena, pdfs, sizeof(int16_t));
    return OIDO_OK;
}

static void run(oido_scoring_t *scoring, const int8_t *frame, bool priming)
{
    uint8_t width = rom_u8(scoring->section + WIDTH_AT), inputs = input_width(scoring);
    int16_t *activations = scoring->memory, *filtered = activations + width, *change = filtered + width;
    int8_t *history = (int8_t *)(change + width);
    const uint8_t *layer = scoring->section + LAYERS_AT;

    for (size_t i = 0; i < inputs; i++) filtered[i] = i < scoring->frame_size ? frame[i] : 0;
    oido_net_dense(change, width, layer, filtered, inputs);
    layer += dense_bytes(width, inputs);
    memset(activations, 0, width * sizeof(int16_t));
    oido_net_rectify(activations, change, width);
    for (uint8_t left = rom_u8(scoring->section + BLOCKS_AT); left > 0; left--) {
        for (size_t i = 0; priming && i < width; i++) {
            memset(history + i * OIDO_NET_TAPS, activations[i], OIDO_NET_TAPS);
        }
        oido_net_filter(filtered, history, activations, layer, width);
        history += width * OIDO_NET_TAPS;
        layer += width * OIDO_NET_TAPS;
        oido_net_dense(change, width, layer, filtered, width);
        layer += dense_bytes(width, width);
        oido_net_rectify(activations, change, width);
    }
    int16_t *scores = scoring->scores;
    oido_net_dense(scores, scoring->pdf_count, layer, activations, width);
    for (size_t pdf = 0; pdf < scoring->pdf_count; pdf++) {
        scores[pdf] = clamp16(scores[pdf], -OIDO_PDF_SCORE_LIMIT, OIDO_PDF_SCORE_LIMIT);
    }
}

static void net_prime(oido_scoring_t *scoring, const int8_t *frame) { run(scoring, frame, true); }
static void net_score(oido_scoring_t *scoring, const int8_t *frame) { run(scoring, frame, false); }

const oido_scorer_t oido_scorer_net = {net_open, net_prime, net_score};
