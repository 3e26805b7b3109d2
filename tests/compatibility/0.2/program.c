/* Written by `oido export`, which will replace it. */
/* Reads raw audio on stdin (mono, 8000 Hz, signed 16-bit little-endian), and prints a
 * line for each command: start ms, end ms, score, confidence and text, parted by tabs; then, for
 * a grammar, the intent and each slot=value.
 * With --utterance, the input is one utterance. Leave this file out of your firmware. */
#include <stdio.h>
#include <string.h>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

#include "old_model.h"

#ifndef CHUNK_SAMPLES
#define CHUNK_SAMPLES 160 /* any size gives the same results */
#endif

static oido_t recognizer;
static uint32_t memory[OLD_MEMORY_WORDS];

static void print_sentence(const oido_sentence_t *sentence, const char *label)
{
    char text[1024], name[256];
    oido_text(&recognizer, sentence, 0, text, sizeof text);
    printf("%s", text);
    if (sentence->has_intent) printf("\t%s", label);
    for (uint16_t slot = 0; slot < oido_slot_count(&recognizer); slot++) {
        oido_slot_name(&recognizer, slot, 0, name, sizeof name);
        if (oido_slot(&recognizer, sentence, slot, 0, text, sizeof text) > 0) printf("\t%s=%s", name, text);
    }
}

static void print_command(void)
{
    oido_result_t result;
    oido_sentence_t sentence;
    char label[256];
    if (!oido_result(&recognizer, 0, &result) || !result.accepted) return;
    oido_label(&recognizer, result.label, 0, label, sizeof label);
    printf("%lu\t%lu\t%d\t%u\t", (unsigned long)result.start_ms, (unsigned long)result.end_ms,
           result.score, (unsigned)result.confidence);
    if (oido_sentence(&recognizer, 0, &sentence)) {
        print_sentence(&sentence, label);
    } else {
        printf("%s", label);
    }
    printf("\n");
    fflush(stdout);
}

int main(int argc, char **argv)
{
    unsigned char bytes[CHUNK_SAMPLES][2];
    int16_t samples[CHUNK_SAMPLES];
    size_t count;

    bool utterance = argc == 2 && strcmp(argv[1], "--utterance") == 0;
    if (argc > 1 && !utterance) {
        fprintf(stderr, "usage: %s [--utterance] < audio.raw\n", argv[0]);
        return 2;
    }
    oido_err_t error = oido_init(&recognizer, &old_model, memory, sizeof memory);
    if (error != OIDO_OK) {
        fprintf(stderr, "oido_init failed with oido_err_t %d: see oido.h\n", (int)error);
        return 1;
    }
    if (utterance) oido_start(&recognizer, OIDO_UTTERANCE);
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
#endif

    while ((count = fread(bytes, 2, CHUNK_SAMPLES, stdin)) > 0) {
        for (size_t i = 0; i < count; i++) samples[i] = (int16_t)(bytes[i][0] | bytes[i][1] << 8);
        for (size_t used = 0; used < count;) {
            used += oido_feed(&recognizer, samples + used, count - used);
            print_command();
        }
    }
    oido_finish(&recognizer);
    print_command();
    return ferror(stdin) ? 1 : 0;
}
