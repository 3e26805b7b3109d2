/* The `sim` board. The program that hosts it carries bytes and samples in and out.
 * Like any board it has one set of peripherals, so a process holds one. */
#ifndef OIDO_SIM_H
#define OIDO_SIM_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const uint8_t *model;
    size_t model_bytes;
    uint32_t *memory;
    size_t memory_bytes;
    int16_t *request_buffer;
    uint16_t request_halfwords;
    /* What the microphone hears each time it starts, before silence. NULL for no microphone. */
    const int16_t *recording;
    size_t recording_samples;
    /* Behaves as NOR flash, with pages of 1,024 bytes. NULL for a board that cannot enrol. */
    uint8_t *flash;
    uint32_t flash_bytes;
    void (*transmit)(const uint8_t *bytes, size_t count);
} sim_setup_t;

/* `setup` and all that it points to must outlive the board. */
void sim_reset(const sim_setup_t *setup);

/* The power fails in the flash's `count`th write or erasure from now, which is left half done.
 * The board is then dead until it is reset. */
void sim_cut_power(uint32_t count);
_Bool sim_has_power(void);

/* Runs the application until it has used these bytes and the samples due by `uptime_ms`.
 * Returns whether the microphone is running, and so whether time alone brings more work. */
_Bool sim_run(uint64_t uptime_ms, const uint8_t *received, size_t count);

#endif
