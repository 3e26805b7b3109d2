/* Runs every kernel on seeded random and extreme inputs, and writes a line for each: its name and
 * a hash of all its results. test_kernels.py writes the inputs that must be in flash. */
#include "kernels/oido_kernels.h"

#include "kernel_inputs.h"

#ifdef BOARD_NAME
#include "chip.h"
#else
#include <stdio.h>
#define chip_init()
#define board_serial_write(bytes, count) fwrite(bytes, 1, count, stdout)
#endif

#define LENGTH(array) (sizeof(array) / sizeof(array)[0])

static union {
    int16_t samples[512];
    oido_bin_t bins[256];
    int8_t history[1024];
    uint8_t levels[1024];
    oido_token_t tokens[256];
} ram;

static uint32_t seed = 1, hash;

static uint16_t draw(void)
{
    seed = seed * UINT32_C(1664525) + UINT32_C(1013904223);
    return (uint16_t)(seed >> 16);
}

static uint16_t below(uint16_t limit) { return (uint16_t)((uint32_t)draw() * limit >> 16); }

static void note(uint32_t value)
{
    hash = (hash ^ value) * UINT32_C(16777619);
    hash ^= hash >> 16;
}

/* Whatever a kernel should not have touched counts too. */
static void note_ram(void)
{
    for (size_t i = 0; i < LENGTH(ram.bins); i++) note(ram.bins[i].power);
}

enum { NOISE, ENDS, HIGH, LOW, SQUARE, SPIKE, SHAPES };

/* Samples from `~most` to `most`, which is 2^n - 1. */
static void fill(uint8_t shape, int16_t most)
{
    uint16_t period = (uint16_t)(1 + below(9)), spike = below(256);
    for (uint16_t i = 0; i < LENGTH(ram.samples); i++) {
        int16_t size = shape == NOISE ? (int16_t)(draw() & (uint16_t)most) : most;
        if (shape == SPIKE && i != spike) size = 0;
        bool negative = shape == SQUARE ? i / period % 2 : shape == HIGH ? false : shape == LOW || draw() & 1;
        ram.samples[i] = (int16_t)(negative ? ~size : size);
    }
}

/* Bytes at random, or only -128 and 127, or only 0 and 255. */
static void fill_bytes(uint8_t round)
{
    for (size_t i = 0; i < sizeof ram.levels; i++) {
        uint8_t end = round % 8 < 4 && draw() & 1 ? 0 : UINT8_MAX;
        ram.levels[i] = (uint8_t)(round % 4 < 2 ? draw() : round % 4 == 2 ? end : end ^ 0x7F);
    }
}

static void difference(uint8_t round)
{
    fill(round % SHAPES, INT16_MAX);
    for (uint16_t count = 1; count < 20; count++) {
        int16_t *out = ram.samples + 256 + below(200), *in = ram.samples + below(200);
        oido_difference(out, in, count, (int16_t)draw());
        for (size_t i = 0; i <= count; i++) note((uint16_t)out[i]);
    }
    oido_difference(ram.samples + 256, ram.samples, (uint16_t)(256 - round), ram.samples[9]);
    note_ram();
}

static void copy(uint8_t round)
{
    fill(NOISE, INT16_MAX);
    oido_copy(ram.samples + 256, ram.samples + 2 * below(8), (uint16_t)(8 * round));
    oido_copy_rom(ram.samples, bytes + 4 * below(100), (uint16_t)(8 * round));
    note_ram();
}

static void magnitude_bits(uint8_t round)
{
    fill(round & 1 ? SPIKE : round % SHAPES, (int16_t)(INT16_MAX >> round % 16));
    note(oido_magnitude_bits(ram.samples, 8));
    note(oido_magnitude_bits(ram.samples, 256));
    note(oido_magnitude_bits(ram.samples, 512));
}

/* Each shape at both sizes. The last windows are flat at the highest weight. */
static uint16_t windowed(uint8_t round, uint8_t shift)
{
    uint16_t count = round / SHAPES % 2 ? 512 : 256;
    fill(round % SHAPES, (int16_t)(INT16_MAX >> shift));
    oido_window(ram.samples, count, windows + (round < 2 * SHAPES ? 0 : 512), shift);
    return count / 2;
}

static void window(uint8_t round)
{
    windowed(round, round % 15);
    note_ram();
}

static void fft_and_power(uint8_t round)
{
    uint16_t points = windowed(round, 0);
    oido_fft(ram.bins, points);
    note_ram();
    oido_power(ram.bins, points);
    note_ram();
}

static void band_levels(uint8_t round)
{
    int16_t levels_q4[40];
    uint8_t bands = (uint8_t)(4 + round % 10 * 4);
    fill(NOISE, INT16_MAX);
    for (size_t i = 0; i < LENGTH(ram.bins); i++) ram.bins[i].power >>= round * 31 / 23;
    const uint8_t *widths = bands > 8 ? narrow_steps + below(20) : wide_steps;
    uint8_t first_bin = (uint8_t)(round % 2 == 0 ? 1 + below(4) : round < 4 ? 127 + round : 132 - 5 * round);
    note((uint16_t)oido_band_levels(levels_q4, bands, ram.bins, round & 1 ? 256 : 128, first_bin, widths));
    for (size_t i = 0; i < bands; i++) note((uint16_t)levels_q4[i]);
}

static void dct(uint8_t round)
{
    uint8_t bands = (uint8_t)(4 + round % 10 * 4);
    fill_bytes(round);
    if (round % 4 == 0) {
        for (size_t i = 0; i < bands; i++) ram.levels[i] >>= 2; /* clear of saturation */
    }
    for (size_t part = 0; part < 4; part++) {
        oido_dct(ram.history + 512 + 16 * part, round % 13, bytes + part * (sizeof bytes / 4), ram.levels, bands);
    }
    note_ram();
}

static void remember_and_filter(uint8_t round)
{
    fill_bytes(round);
    oido_remember(ram.history, ram.history + 601, (uint8_t)(2 + round));
    note_ram();
    for (size_t at = 0; at + OIDO_TAPS <= sizeof bytes; at += 36) {
        note((uint8_t)oido_filter(bytes + at, ram.history + OIDO_TAPS * below(100)));
    }
}

static void quantize(uint8_t round)
{
    size_t rows[OIDO_MAX_ROWS];
    oido_vq_cursor_t cursor = {streams, 0};
    fill_bytes(round);
    for (uint8_t left = STREAM_COUNT, count; left > 0; left = (uint8_t)(left - count)) {
        count = (uint8_t)(1 + below(left < OIDO_MAX_ROWS ? left : OIDO_MAX_ROWS));
        oido_quantize(rows, count, &cursor, ram.history, 1u + round);
        for (size_t i = 0; i < count; i++) note((uint32_t)rows[i]);
    }
    note((uint32_t)(cursor.stream - streams));
    note(cursor.first_row);
}

static void add_rows(uint8_t round)
{
    size_t rows[OIDO_MAX_ROWS];
    uint8_t count = (uint8_t)(round < OIDO_MAX_ROWS ? round + 1 : OIDO_MAX_ROWS);
    fill(NOISE, 4095);
    for (size_t i = 0; i < count; i++) rows[i] = 4u * below(64);
    oido_add_rows(ram.samples, (uint16_t)(1 + below(60)), bytes + round % 4 * (sizeof bytes / 4), rows, count);
    note_ram();
}

/* Often at a limit of score or age, and often tied with another. */
static oido_token_t some_token(uint16_t oldest)
{
    int anywhere = (int)below(32000), near = anywhere % 8;
    int scores[] = {OIDO_LEAST_SCORE + near, OIDO_MOST_SCORE - near, near - 4, OIDO_LEAST_SCORE + anywhere};
    int score = scores[below(4)];
    uint16_t age = draw() & 1 ? (uint16_t)(oldest - below(2 * OIDO_AGE_STEP)) : below(oldest);
    return below(8) == 0 ? OIDO_DEAD : plus(age, score);
}

static void advance(uint8_t round)
{
    int16_t *pdf_scores = ram.samples + 512 - PDF_COUNT;
    uint16_t range = round & 1 ? 4000 : 3;
    oido_step_t step = {pdf_scores, (int16_t)(below(2 * range) - range), round % 3 ? 319 : 65503};
    size_t length = round < 4 ? round + 1u : 100;
    for (size_t i = 0; i < PDF_COUNT; i++) pdf_scores[i] = (int16_t)(below(2 * range) - range);
    for (size_t i = 0; i < length; i++) ram.tokens[i] = some_token(step.oldest);
    for (uint8_t frame = 0; frame < 2; frame++) {
        oido_token_t entering = some_token(step.oldest);
        oido_advance(ram.tokens, states + OIDO_STATE_BYTES * below(100), length, entering, &step);
        note_ram();
    }
}

static void net_filter(uint8_t round)
{
    uint8_t channels = (uint8_t)(OIDO_NET_GROUP * (1 + round % 8));
    int16_t *activations = ram.samples + 256, *filtered = ram.samples + 384;
    fill_bytes(round);
    for (size_t i = 0; i < 512; i++) ram.levels[i] &= OIDO_NET_MOST_ACTIVE;
    for (size_t i = 0; i < channels; i++) activations[i] &= OIDO_NET_MOST_ACTIVE;
    oido_net_filter(filtered, ram.history, activations, bytes + round / 6 * (sizeof bytes / 4), channels);
    note_ram();
}

static void net_dense(uint8_t round)
{
    uint8_t columns = (uint8_t)(OIDO_NET_MAX_WIDTH - round % 16 * OIDO_NET_GROUP);
    fill((round + HIGH) % SHAPES, round % 3 ? 127 : 8191);
    for (size_t i = 0; i < columns; i++) {
        if (below(4) < round % 5) ram.samples[i] = 0; /* from none of them to all */
    }
    oido_net_dense(ram.samples + 256, NET_ROWS, layer, ram.samples, columns);
    for (size_t i = 0; i < columns; i++) ram.samples[i] = 0; /* they may have been reordered */
    note_ram();
}

static void net_rectify(uint8_t round)
{
    fill(round % SHAPES, round < 2 * SHAPES ? 127 : 16383);
    for (size_t i = 0; i < OIDO_NET_MAX_WIDTH; i++) ram.samples[i] = (int16_t)below(OIDO_NET_MOST_ACTIVE + 1);
    oido_net_rectify(ram.samples, ram.samples + 256, (uint8_t)(OIDO_NET_GROUP * (1 + round % 16)));
    note_ram();
}

static void write_text(const char *text)
{
    for (; *text; text++) board_serial_write((const uint8_t *)text, 1);
}

static void run(const char *name, void (*kernel)(uint8_t))
{
    char digits[] = " 00000000\n";
    hash = 0;
    fill(LOW, 0);
    for (uint8_t round = 0; round < 4 * SHAPES; round++) kernel(round);
    for (size_t i = 1; i <= 8; i++, hash >>= 4) digits[i] = "0123456789abcdef"[hash & 15];
    write_text(name);
    write_text(digits);
}

#define RUN(kernel) run(#kernel, kernel)

int main(void)
{
    chip_init();
    RUN(difference);
    RUN(copy);
    RUN(magnitude_bits);
    RUN(window);
    RUN(fft_and_power);
    RUN(band_levels);
    RUN(dct);
    RUN(remember_and_filter);
    RUN(quantize);
    RUN(add_rows);
    RUN(advance);
    RUN(net_filter);
    RUN(net_dense);
    RUN(net_rectify);
    write_text("done\n");
#ifdef BOARD_NAME
    for (;;) chip_wait();
#endif
}
