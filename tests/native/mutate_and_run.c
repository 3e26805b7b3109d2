/* Runs a model, then mutants of it with a valid CRC, on extreme audio. Built with sanitizers.
 * Prints how many were accepted and how many refused. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "oido_enroll.h"
#include "training.h"

static uint32_t next(uint32_t *state) { return (*state = *state * 1664525u + 1013904223u) >> 8; }

static void seal(uint8_t *model, size_t bytes)
{
    uint32_t crc = ~0u;
    for (size_t i = 16; i < bytes; i++) {
        crc ^= model[i];
        for (int bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (0xEDB88320u & (0u - (crc & 1)));
    }
    for (int i = 0; i < 4; i++) model[12 + i] = (uint8_t)(~crc >> 8 * i);
}

static void read_results(const oido_t *rec)
{
    oido_result_t result;
    oido_sentence_t sentence;
    char text[8];
    oido_awake(rec);
    for (uint16_t rank = 0; oido_result(rec, rank, &result); rank++) {
        if (result.label >= oido_label_count(rec) || result.confidence > OIDO_CONFIDENCE_ONE) abort();
        oido_label(rec, result.label, rank, text, sizeof text);
        if (!oido_sentence(rec, rank, &sentence)) continue;
        oido_text(rec, &sentence, rank, text, sizeof text);
        for (uint16_t slot = 0; slot <= oido_slot_count(rec); slot++) {
            oido_slot_name(rec, slot, rank, text, sizeof text);
            oido_slot(rec, &sentence, slot, rank, text, sizeof text);
        }
    }
}

static int run(const oido_model_t *model, uint32_t *random, int chunks)
{
    oido_t rec;
    uint32_t bytes;
    if (oido_memory_bytes(model, &bytes) != OIDO_OK) return 0;
    uint32_t *memory = malloc(bytes);
    if (oido_init(&rec, model, memory, bytes - 4) != OIDO_ERR_MEMORY) abort();
    if (oido_init(&rec, model, memory, bytes) != OIDO_OK) abort();
    oido_set_sensitivity(&rec, (uint8_t)next(random));
    oido_enable(&rec, (uint16_t)(next(random) % 8), false);
    oido_start(&rec, (oido_mode_t)(next(random) & 1));
    while (chunks-- > 0) {
        int16_t audio[700];
        uint32_t kind = next(random) % 4, period = 1 + next(random) % 40, quiet = next(random) % 16;
        for (uint32_t i = 0; i < 700; i++) {
            int16_t square = i / period % 2 ? INT16_MAX : INT16_MIN;
            audio[i] = kind == 0 ? 0 : kind == 1 ? square : (int16_t)((int16_t)next(random) >> quiet);
        }
        for (size_t used = 0; used < 700; read_results(&rec)) used += oido_feed(&rec, audio + used, 700 - used);
    }
    oido_finish(&rec);
    read_results(&rec);
    free(memory);
    return 1;
}

int main(int argc, char **argv)
{
    static uint8_t original[1 << 18];
    size_t bytes = fread(original, 1, sizeof original, stdin);
    int mutants = argc > 1 ? atoi(argv[1]) : 0, accepted = 0;
    uint8_t *mutant = malloc(bytes);
    oido_model_t model = {memcpy(mutant, original, bytes), bytes, &oido_scorer_tables, NULL, NULL, NULL};
    uint32_t needed;
    model.analyser = &oido_analyser_plp;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_ANALYSER) model.analyser = &oido_analyser_lpc;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_ANALYSER) model.analyser = NULL;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_MATCHER) model.matcher = &oido_matcher_dtw;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_DECODER) model.decoder = &oido_decoder_grammar;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_DECODER) model.decoder = &oido_decoder_names;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_SCORER) model.scorer = &oido_scorer_net;
    if (oido_memory_bytes(&model, &needed) == OIDO_ERR_SCORER) model.scorer = &oido_scorer_gmm;
    uint32_t random = 1;
    if (!run(&model, &random, 1000)) abort();
    for (int i = 0; i < mutants; i++) {
        static const uint8_t edges[] = {0, 1, 127, 128, 255};
        memcpy(mutant, original, bytes);
        for (uint32_t left = 1 + next(&random) % 3; left > 0; left--) {
            uint32_t value = next(&random);
            mutant[next(&random) % bytes] = value & 1 ? edges[value % 5] : (uint8_t)(value >> 8);
        }
        seal(mutant, bytes);
        accepted += run(&model, &random, 6);
    }
    printf("%d %d\n", accepted, mutants - accepted);
    free(mutant);
    return 0;
}
