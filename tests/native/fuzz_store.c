/* fuzz_store ROUNDS < MODEL: random calls on a flash whose words are mutated under a valid CRC.
 * Built with sanitizers. Prints how many mutants were taken, and how many were not. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "oido_container.h"
#include "oido_echo.h"
#include "oido_enroll.h"

enum { FLASH_BYTES = 4096, PAGE_BYTES = 256 };

static uint32_t next(void)
{
    static uint32_t state = 1;
    return (state = state * 1664525u + 1013904223u) >> 8;
}

static void erase_page(void *bytes, uint32_t offset) { memset((uint8_t *)bytes + offset, 0xFF, PAGE_BYTES); }

static void write_word(void *bytes, uint32_t offset, uint32_t word)
{
    if (offset % 4 != 0) abort();
    ((uint32_t *)bytes)[offset / 4] &= next() % 4000 ? word : next(); /* now and then a worn cell */
}

static void speak(oido_t *rec)
{
    static oido_echo_t echo;
    static int32_t memory[OIDO_ECHO_MEMORY_WORDS(5)];
    int16_t audio[4000], played[4000];
    oido_result_t result;
    char text[300];
    size_t loud = next() % 2000, shift = next() % 12;
    for (size_t i = 0; i < 4000; i++) played[i] = (int16_t)((int16_t)next() >> (i < loud ? shift : 15));
    for (size_t i = 0; i < 4000; i++) audio[i] = shift % 2 ? (played[i] < 0 ? INT16_MIN : INT16_MAX) : played[i];
    if (!echo.taps) oido_echo_init(&echo, 5, memory);
    oido_echo_cancel(&echo, audio, played, 4000);
    oido_start(rec, (oido_mode_t)(next() & 1));
    for (size_t used = 0; used < 4000;) used += oido_feed(rec, played + used, 4000 - used);
    oido_finish(rec);
    for (uint16_t rank = 0; oido_result(rec, rank, &result); rank++) {
        if (oido_label(rec, result.label, 0, text, sizeof text) == 0) abort();
    }
}

static void mutate(uint8_t *container)
{
    static const uint8_t edges[] = {0, 1, 4, 128, 255};
    static const uint16_t fields[] = {4, 8, 9, 20, 21, 44, 45, 310, 578};
    for (uint32_t left = 1 + next() % 3; left > 0; left--) {
        container[next() & 1 ? fields[next() % 9] : next() % 900] = next() & 1 ? edges[next() % 5] : (uint8_t)next();
    }
    uint32_t size = ram_u32(container + 8);
    if (size >= 16 && size <= FLASH_BYTES / 2 - 8) put_u32(container + 12, oido_crc32(container + 16, container + size));
}

static void call_at_random(oido_t *rec)
{
    static uint32_t backup[FLASH_BYTES / 4];
    char name[300] = {0};
    oido_enrolled_t enrolled;
    uint16_t label = (uint16_t)(next() % 5);
    memset(name, 'a' + (int)(next() % 9), next() % 8 ? next() % 4 : next() % 299);
    switch (next() % 6) {
    case 0:
        oido_word_delete(rec, next() % 4 && !oido_store(rec).error ? label : OIDO_ALL_LABELS);
        break;
    case 1:
        oido_word_rename(rec, label, name);
        break;
    case 2: {
        size_t bytes = oido_backup(rec, 0, (uint8_t *)backup, sizeof backup), piece = 4 * (next() % 99);
        if (next() & 1) mutate((uint8_t *)backup);
        oido_restore(rec, 0, (uint8_t *)backup, piece);
        if (bytes > piece) oido_restore(rec, (uint32_t)piece, (uint8_t *)backup + piece, bytes - piece);
        break;
    }
    default:
        oido_enroll(rec, true);
        for (uint32_t left = next() % 3; left > 0; left--) speak(rec);
        oido_enroll_save(rec, name, &enrolled);
        oido_enroll(rec, false);
    }
}

int main(int argc, char **argv)
{
    static uint32_t data[1024], memory[2048];
    oido_t rec;
    oido_model_t model = {(uint8_t *)data, fread(data, 1, sizeof data, stdin), NULL, NULL, NULL, &oido_matcher_dtw};
    uint8_t *bytes = calloc(FLASH_BYTES, 1);
    oido_flash_t flash = {bytes, FLASH_BYTES, PAGE_BYTES, erase_page, write_word, bytes};
    int rounds = argc > 1 ? atoi(argv[1]) : 0, taken = 0;
    if (oido_init(&rec, &model, memory, sizeof memory) != OIDO_OK) abort();
    for (int round = 0; round < rounds; round++) {
        oido_store_open(&rec, &flash);
        for (int call = 0; call < 6; call++) call_at_random(&rec);
        mutate(bytes + 8 + next() % 2 * FLASH_BYTES / 2);
        taken += oido_store_open(&rec, &flash) == OIDO_OK && oido_store(&rec).count > 0;
        speak(&rec);
    }
    printf("%d %d\n", taken, rounds - taken);
    free(bytes);
    return 0;
}
