/* The `GRAM` section: what may be said, as arcs in flash (docs/model-format.md). */
#ifndef OIDO_GRAMMAR_H
#define OIDO_GRAMMAR_H

#include "../oido_container.h"

/* Its head: the sizes of its parts, the search's settings, and the weights of the evidence. */
enum { OIDO_GRAM_ARCS_AT = 0, OIDO_GRAM_TEXT_BYTES_AT = 4, OIDO_GRAM_STATES_AT = 8 };
enum { OIDO_GRAM_SYMBOLS_AT = 10, OIDO_GRAM_MARKS_AT = 12, OIDO_GRAM_SLOTS_AT = 14 };
enum { OIDO_GRAM_PDFS_AT = 16, OIDO_GRAM_BACKGROUNDS_AT = 18, OIDO_GRAM_STACKED_FRAMES_AT = 20 };
enum { OIDO_GRAM_HAS_INTENTS_AT = 22, OIDO_GRAM_TOKENS_AT = 24, OIDO_GRAM_RECORDS_AT = 26 };
enum { OIDO_GRAM_VARIANTS_AT = 28, OIDO_GRAM_BEAM_AT = 30, OIDO_GRAM_VARIANT_BEAM_AT = 32 };
enum { OIDO_GRAM_GARBAGE_AT = 34, OIDO_GRAM_FILLER_AT = 36, OIDO_GRAM_WORD_FRAMES_AT = 38 };
enum { OIDO_GRAM_BIAS_AT = 40, OIDO_GRAM_TOTAL_Q8_AT = 42, OIDO_GRAM_WORST_Q8_AT = 44 };
enum { OIDO_GRAM_SPOKEN_Q4_AT = 46, OIDO_GRAM_STRAY_Q4_AT = 48 };
enum { OIDO_GRAM_MOST_STRAY_FRAMES_AT = 50, OIDO_GRAM_HEAD_BYTES = 52 };

#define OIDO_NONE UINT16_MAX /* for a label, a mark or a record */

/* A node is a run of arcs. The one at 0 is the start. */
typedef enum { OIDO_ARC_UNIT, OIDO_ARC_PAUSE, OIDO_ARC_WORD, OIDO_ARC_EMPTY, OIDO_ARC_END } oido_arc_kind_t;

typedef struct {
    uint32_t target;
    uint16_t what; /* a unit's first state, a pause's most frames, or a word's or an end's symbol */
    int16_t weight;
    uint8_t kind;
    bool last; /* of its node */
} oido_arc_t;

OIDO_INLINE oido_arc_t oido_arc(const oido_grammar_t *grammar, uint32_t index)
{
    const uint8_t *at = grammar->section + OIDO_GRAM_HEAD_BYTES + 8 * (size_t)index;
    uint32_t head = rom_u32(at);
    return (oido_arc_t){head & 0xFFFFFF, rom_u16(at + 4), rom_i16(at + 6), (uint8_t)(head >> 24 & 0x7F), head >> 31};
}

#define OIDO_FORBIDDEN INT16_MIN /* as the weight of a move */
enum { OIDO_MOVE_STAY_AT = 2, OIDO_MOVE_STEP_AT = 4, OIDO_MOVE_LEAVE_AT = 6 }; /* after the pdf */

OIDO_INLINE const uint8_t *oido_unit_state(const oido_grammar_t *grammar, size_t index)
{
    return grammar->states + 8 * index;
}

/* A symbol is a word with the label and the marks that come before it. A mark's text is a value.
 * A text is the offset of a byte of length, and then so many bytes. */
typedef enum { OIDO_MARK_OPEN, OIDO_MARK_CLOSE, OIDO_MARK_ASSIGN, OIDO_MARK_APPEND } oido_mark_kind_t;
enum { OIDO_SYMBOL_LABEL_AT = 4, OIDO_SYMBOL_MARK_AT = 6 };
enum { OIDO_MARK_SLOT_AT = 4, OIDO_MARK_KIND_AT = 6, OIDO_MARK_LAST_AT = 7 };

OIDO_INLINE const uint8_t *oido_symbol(const oido_grammar_t *grammar, size_t index)
{
    return grammar->symbols + 8 * index;
}

OIDO_INLINE const uint8_t *oido_mark(const oido_grammar_t *grammar, size_t index)
{
    return grammar->marks + 8 * index;
}

OIDO_INLINE uint16_t oido_grammar_field(const oido_grammar_t *grammar, uint8_t at)
{
    return rom_u16(grammar->section + at);
}

/* Finds the section, and checks every count, offset and index but the pdfs' number. */
bool oido_grammar_open(oido_grammar_t *grammar, const uint8_t *model, uint16_t label_count);

#endif
