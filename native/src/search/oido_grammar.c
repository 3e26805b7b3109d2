#include "oido_grammar.h"

enum { MAX_TOKENS = 16384, MAX_STACKED_FRAMES = 4, MAX_FRAMES = 2000, MAX_PENALTY = 4000, MAX_CHAIN = 256 };

static bool is_text(const oido_grammar_t *grammar, const uint8_t *offset_at)
{
    uint32_t offset = rom_u32(offset_at), bytes = rom_u32(grammar->section + OIDO_GRAM_TEXT_BYTES_AT);
    return offset < bytes && rom_u8(grammar->text + offset) < bytes - offset;
}

static bool check_settings(const oido_grammar_t *grammar)
{
    static const int16_t OIDO_ROM ranges[][3] = {
        {OIDO_GRAM_STACKED_FRAMES_AT, 1, MAX_STACKED_FRAMES},
        {OIDO_GRAM_TOKENS_AT, 1, MAX_TOKENS},
        {OIDO_GRAM_RECORDS_AT, 1, INT16_MAX},
        {OIDO_GRAM_VARIANTS_AT, 1, OIDO_MAX_SENTENCES},
        {OIDO_GRAM_GARBAGE_AT, 0, MAX_PENALTY},
        {OIDO_GRAM_FILLER_AT, 0, MAX_PENALTY},
        {OIDO_GRAM_WORD_FRAMES_AT, 1, MAX_FRAMES},
        {OIDO_GRAM_MOST_STRAY_FRAMES_AT, 0, MAX_FRAMES},
    };
    for (size_t i = 0; i < sizeof ranges / sizeof ranges[0]; i++) {
        int16_t value = rom_i16(grammar->section + rom_word(ranges[i]));
        if (value < rom_word(ranges[i] + 1) || value > rom_word(ranges[i] + 2)) return false;
    }
    uint16_t backgrounds = oido_grammar_field(grammar, OIDO_GRAM_BACKGROUNDS_AT);
    return backgrounds > 0 && backgrounds <= oido_grammar_field(grammar, OIDO_GRAM_PDFS_AT);
}

static bool check_arcs(const oido_grammar_t *grammar)
{
    uint32_t arcs = rom_u32(grammar->section + OIDO_GRAM_ARCS_AT);
    for (uint32_t index = 0; index < arcs; index++) {
        oido_arc_t arc = oido_arc(grammar, index);
        uint16_t bound = arc.kind == OIDO_ARC_PAUSE  ? MAX_FRAMES
                         : arc.kind == OIDO_ARC_UNIT ? oido_grammar_field(grammar, OIDO_GRAM_STATES_AT)
                                                     : oido_grammar_field(grammar, OIDO_GRAM_SYMBOLS_AT);
        if (arc.kind > OIDO_ARC_END || arc.target >= arcs || arc.what >= bound) return false;
    }
    return arcs > 0 && oido_arc(grammar, arcs - 1).last;
}

static bool check_states(const oido_grammar_t *grammar)
{
    size_t steps = 0;
    for (size_t index = 0; index < oido_grammar_field(grammar, OIDO_GRAM_STATES_AT); index++) {
        const uint8_t *state = oido_unit_state(grammar, index);
        steps = rom_i16(state + OIDO_MOVE_STEP_AT) == OIDO_FORBIDDEN ? 0 : steps + 1;
        if (rom_u16(state) >= oido_grammar_field(grammar, OIDO_GRAM_PDFS_AT) || steps >= MAX_CHAIN) return false;
    }
    return steps == 0;
}

static bool check_meanings(const oido_grammar_t *grammar, uint16_t label_count)
{
    uint16_t marks = oido_grammar_field(grammar, OIDO_GRAM_MARKS_AT);
    uint16_t slots = oido_grammar_field(grammar, OIDO_GRAM_SLOTS_AT);
    for (const uint8_t *symbol = grammar->symbols; symbol < grammar->marks; symbol += 8) {
        uint16_t label = rom_u16(symbol + OIDO_SYMBOL_LABEL_AT), mark = rom_u16(symbol + OIDO_SYMBOL_MARK_AT);
        if (!is_text(grammar, symbol) || (label != OIDO_NONE && label >= label_count)) return false;
        if (mark != OIDO_NONE && mark >= marks) return false;
    }
    for (const uint8_t *mark = grammar->marks; mark < grammar->slots; mark += 8) {
        uint8_t kind = rom_u8(mark + OIDO_MARK_KIND_AT);
        if (!is_text(grammar, mark) || kind > OIDO_MARK_APPEND) return false;
        if (rom_u16(mark + OIDO_MARK_SLOT_AT) >= slots) return false;
    }
    for (const uint8_t *slot = grammar->slots; slot < grammar->text; slot += 4) {
        if (!is_text(grammar, slot)) return false;
    }
    return marks == 0 || rom_u8(oido_mark(grammar, marks - 1u) + OIDO_MARK_LAST_AT);
}

bool oido_grammar_open(oido_grammar_t *grammar, const uint8_t *model, uint16_t label_count)
{
    const uint8_t *section = oido_container_find(model, OIDO_TAG('G', 'R', 'A', 'M'), OIDO_GRAM_HEAD_BYTES);
    grammar->section = section;
    if (!section || rom_u32(section + OIDO_GRAM_ARCS_AT) > 0xFFFFFF) return false;
    uint32_t states_at = OIDO_GRAM_HEAD_BYTES + 8 * rom_u32(section + OIDO_GRAM_ARCS_AT);
    uint32_t symbols_at = states_at + UINT32_C(8) * rom_u16(section + OIDO_GRAM_STATES_AT);
    uint32_t marks_at = symbols_at + UINT32_C(8) * rom_u16(section + OIDO_GRAM_SYMBOLS_AT);
    uint32_t slots_at = marks_at + UINT32_C(8) * rom_u16(section + OIDO_GRAM_MARKS_AT);
    uint32_t text_at = slots_at + UINT32_C(4) * rom_u16(section + OIDO_GRAM_SLOTS_AT);
    size_t bytes = oido_section_bytes(section);
    if (text_at > bytes || bytes - text_at != rom_u32(section + OIDO_GRAM_TEXT_BYTES_AT)) return false;
    *grammar = (oido_grammar_t){section, section + states_at, section + symbols_at, section + marks_at,
                                section + slots_at, section + text_at};
    return check_settings(grammar) && check_arcs(grammar) && check_states(grammar) &&
           check_meanings(grammar, label_count);
}
