/* The sim board with stdin and stdout as its line: serial_driver MODEL RECORDING.
 * Every buffer has its exact size, so that a sanitizer sees any step outside it. */
#include <stdio.h>
#include <stdlib.h>

#include "app.h"
#include "sim.h"

static void *read_file(const char *path, size_t *bytes)
{
    FILE *file = fopen(path, "rb");
    if (!file || fseek(file, 0, SEEK_END) != 0) abort();
    *bytes = (size_t)ftell(file);
    rewind(file);
    void *content = malloc(*bytes);
    if (fread(content, 1, *bytes, file) != *bytes) abort();
    fclose(file);
    return content;
}

static void transmit(const uint8_t *bytes, size_t count)
{
    fwrite(bytes, 1, count, stdout);
}

int main(int argc, char **argv)
{
    static sim_setup_t setup;
    static int16_t request_buffer[APP_REQUEST_HALFWORDS(32)];
    uint32_t memory_bytes;
    uint8_t received[7];
    size_t count;

    if (argc != 3) return 2;
    setup.model = read_file(argv[1], &setup.model_bytes);
    setup.recording = read_file(argv[2], &count);
    setup.recording_samples = count / sizeof(int16_t);
    setup.flash = calloc(setup.flash_bytes = 4096, 1);
    oido_model_t model = {setup.model, setup.model_bytes, &oido_scorer_tables, NULL, NULL, &oido_matcher_dtw};
    if (oido_memory_bytes(&model, &memory_bytes) != OIDO_OK) return 1;
    setup.memory = malloc(memory_bytes);
    setup.memory_bytes = memory_bytes;
    setup.request_buffer = request_buffer;
    setup.request_halfwords = APP_REQUEST_HALFWORDS(32);
    setup.transmit = transmit;

    sim_reset(&setup);
    for (uint64_t ms = 0; (count = fread(received, 1, sizeof received, stdin)) > 0; ms += 10) {
        sim_run(ms, received, count);
    }
    return 0;
}
