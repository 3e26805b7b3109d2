#include "oido_decision.h"

enum { WINDOW_FRAMES_AT = 0, PAUSE_FRAMES_AT = 2, WORDS_AT = 4, LABELS_AT = 6, MAX_WORDS = 8 };

OIDO_INLINE uint16_t words(const oido_wake_t *wake) { return rom_u16(wake->section + WORDS_AT); }

OIDO_INLINE uint16_t word(const oido_wake_t *wake, size_t place)
{
    return rom_u16(wake->section + LABELS_AT + 2 * place);
}

static bool is_whole(const oido_wake_t *wake, uint16_t label_count)
{
    size_t bytes = oido_section_bytes(wake->section);
    if (bytes <= LABELS_AT || words(wake) > MAX_WORDS) return false;
    if (bytes != LABELS_AT + 2u * words(wake)) return false;
    for (size_t place = 0; place < words(wake); place++) {
        if (word(wake, place) >= label_count) return false;
    }
    return true;
}

bool oido_wake_open(oido_wake_t *wake, const uint8_t *model, uint16_t label_count)
{
    wake->section = oido_container_find(model, OIDO_TAG('W', 'A', 'K', 'E'), 0);
    return !OIDO_MALFORMED(wake->section && !is_whole(wake, label_count));
}

void oido_wake_reset(oido_wake_t *wake)
{
    wake->heard = 0;
    wake->idle_frames = 0;
    wake->hinted = false;
}

void oido_wake_tick(oido_wake_t *wake)
{
    if (wake->idle_frames < UINT16_MAX) wake->idle_frames++;
}

/* Whether something that lasted `frames`, up to now, began soon enough after the last word. */
static bool in_time(const oido_wake_t *wake, uint16_t frames)
{
    uint8_t limit_at = wake->heard == words(wake) ? WINDOW_FRAMES_AT : PAUSE_FRAMES_AT;
    uint16_t idle = wake->idle_frames;
    return idle < UINT16_MAX && (idle < frames || idle - frames < rom_u16(wake->section + limit_at));
}

/* The longest start of the phrase that the words heard, and then `label`, end in. */
static uint8_t matched(const oido_wake_t *wake, uint16_t label)
{
    for (uint8_t dropped = 0; dropped <= wake->heard; dropped++) {
        uint8_t kept = (uint8_t)(wake->heard - dropped), same = 0;
        while (same < kept && word(wake, same) == word(wake, (size_t)dropped + same)) same++;
        if (same == kept && word(wake, kept) == label) return (uint8_t)(kept + 1);
    }
    return 0;
}

bool oido_wake_admits(oido_wake_t *wake, uint16_t label, uint16_t frames)
{
    if (!wake->section) return true;
    bool is_soon = in_time(wake, frames), confirms = OIDO_FULL && wake->hinted && is_soon;
    if (!is_soon) wake->heard = 0;
    if (confirms) wake->heard = 1;
    wake->idle_frames = 0;
    wake->hinted = false;
    /* Said again within the window, a phrase of one word is still no command. */
    if (words(wake) == 1 && label == word(wake, 0)) wake->heard = 0;
    bool admitted = wake->heard == words(wake);
    if (!admitted) wake->heard = matched(wake, label);
    wake->woke = confirms || (!admitted && wake->heard == words(wake));
    return admitted;
}

void oido_wake_hint(oido_wake_t *wake, uint16_t frames)
{
    if (!wake->section || oido_wake_is_open(wake, frames)) return;
    oido_wake_reset(wake);
    wake->hinted = true;
}

bool oido_wake_is_open(const oido_wake_t *wake, uint16_t frames_ago)
{
    return wake->section && wake->heard == words(wake) && in_time(wake, frames_ago);
}

bool oido_wake_has(const oido_wake_t *wake, uint16_t label)
{
    for (size_t place = 0; wake->section && place < words(wake); place++) {
        if (word(wake, place) == label) return true;
    }
    return false;
}

bool oido_awake(const oido_t *rec)
{
    return !rec->wake.section || oido_wake_is_open(&rec->wake, 0);
}

bool oido_woke(const oido_t *rec) { return rec->wake.woke; }
