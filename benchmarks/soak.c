/* soak AUDIO LAPS FIRST_FRAME: streams raw samples lap after lap, with the core's clocks started at
 * that frame, and prints each result with its time since the start. */
#include <stdio.h>
#include <stdlib.h>

#include "oido_front.h"
#include "oido_matcher.h"
#include "oido_words.h"
#include "soaked_model.h"

static int16_t audio[1 << 22];
static uint32_t memory[SOAKED_MEMORY_WORDS];

int main(int argc, char **argv)
{
    oido_t rec;
    oido_result_t result;
    FILE *file = argc == 4 ? fopen(argv[1], "rb") : NULL;
    if (!file || oido_init(&rec, &soaked_model, memory, sizeof memory) != OIDO_OK) return 2;
    size_t count = fread(audio, sizeof *audio, sizeof audio / sizeof *audio, file);
    fclose(file);
    rec.search.frame = (uint32_t)strtoul(argv[3], NULL, 10);
    if (rec.matcher) rec.words.work->frame = rec.search.frame;
    rec.decoder->reset(&rec);
    uint32_t zero_ms = rec.search.frame * oido_front_hop_ms(&rec.front);
    for (long lap = 0; lap < atol(argv[2]); lap++) {
        for (size_t used = 0; used < count;) {
            used += oido_feed(&rec, audio + used, count - used);
            if (!oido_result(&rec, 0, &result)) continue;
            printf("%lu %lu %u %d\n", (unsigned long)(result.start_ms - zero_ms), (unsigned long)(result.end_ms - zero_ms),
                   (unsigned)result.label, result.score);
        }
    }
    return 0;
}
