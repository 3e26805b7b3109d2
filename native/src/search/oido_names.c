/* The decoder for spelled names. The grammar's own decoder searches a graph of the directory's
 * letters, beside a loop of any letters at all; this looks up what it finds. */
#include "oido_decoder.h"
#include "oido_history.h"

#if OIDO_FULL

enum { COUNT_AT = 0, UNLISTED_AT = 4, OFFSETS_AT = 8 };
enum { KEY_BYTES = 256 };

/* An entry is its key and then its name, each a byte of length and its text. */
static const uint8_t *entry(const uint8_t *section, uint32_t index)
{
    return section + rom_u32(section + OFFSETS_AT + 4 * (size_t)index);
}

static oido_err_t open_names(oido_t *rec, oido_arena_t *arena)
{
    const uint8_t *section = oido_container_find(rec->model, OIDO_TAG('N', 'A', 'M', 'E'), OFFSETS_AT);
    if (!section) return OIDO_ERR_DECODER;
    oido_err_t error = oido_decoder_grammar.open(rec, arena);
    size_t bytes = oido_section_bytes(section);
    if (error) return error;
    if (rom_u32(section + COUNT_AT) > (bytes - OFFSETS_AT) / 4) return OIDO_ERR_MALFORMED;
    for (uint32_t index = 0; index < rom_u32(section + COUNT_AT); index++) {
        uint32_t at = rom_u32(section + OFFSETS_AT + 4 * (size_t)index);
        for (int part = 0; part < 2; part++, at += 1u + rom_u8(section + at)) {
            if (at >= bytes || rom_u8(section + at) >= bytes - at) return OIDO_ERR_MALFORMED;
        }
    }
    rec->beam.names = section;
    rec->beam.history.lone_symbol = rom_u16(section + UNLISTED_AT);
    return OIDO_OK;
}

/* Below zero if the letters come before the key. What is said between letters does not count. */
static int compare(const char *letters, const uint8_t *key)
{
    for (size_t left = rom_u8(key++);; left--, letters++, key++) {
        while (*letters == ' ' || *letters == '-' || *letters == '\'') letters++;
        if (left == 0 || *letters == '\0') return (*letters != '\0') - (left > 0);
        if ((uint8_t)*letters != rom_u8(key)) return (uint8_t)*letters - rom_u8(key);
    }
}

/* Where the sentence's name is in the section, or 0. */
static uint32_t look_up(const oido_t *rec, const oido_sentence_t *sentence)
{
    const uint8_t *section = rec->beam.names;
    char letters[KEY_BYTES];
    oido_text(rec, sentence, 0, letters, sizeof letters);
    for (uint32_t low = 0, high = rom_u32(section + COUNT_AT); low < high;) {
        uint32_t middle = low + (high - low) / 2;
        const uint8_t *key = entry(section, middle);
        int order = compare(letters, key);
        if (order == 0) return (uint32_t)(key + 1 + rom_u8(key) - section);
        if (order < 0) high = middle;
        if (order > 0) low = middle + 1;
    }
    return 0;
}

/* The choices are the directory's names. If other letters fit better, the first is not accepted,
 * and has those letters as its words. Only if no name fits at all are they a choice themselves. */
static uint16_t ending_of(const oido_history_t *history, uint16_t rank)
{
    uint16_t index = rank, count = history->ending_count;
    for (uint16_t at = 0; at <= rank && at < count && count > 1; at++) {
        if (history->endings[at].symbol == history->lone_symbol) index++;
    }
    return index;
}

static bool hypothesis_of(const oido_t *rec, uint16_t rank, oido_hypothesis_t *hypothesis)
{
    const oido_history_t *history = &rec->beam.history;
    uint16_t index = ending_of(history, rank);
    if (!oido_decoder_grammar.hypothesis(rec, index, hypothesis)) return false;
    bool is_listed = history->endings[index].symbol != history->lone_symbol;
    if (!is_listed) hypothesis->label = 0, hypothesis->score = hypothesis->margin = INT16_MIN;
    if (!is_listed || index > 0) hypothesis->evidence = INT16_MIN;
    return true;
}

static bool sentence_of(const oido_t *rec, uint16_t rank, oido_sentence_t *sentence)
{
    const oido_history_t *history = &rec->beam.history;
    uint16_t index = ending_of(history, rank);
    if (!oido_decoder_grammar.sentence(rec, index, sentence)) return false;
    if (history->endings[index].symbol == history->lone_symbol) return true;
    uint32_t name = look_up(rec, sentence);
    if (rank == 0) oido_decoder_grammar.sentence(rec, 0, sentence);
    sentence->name = name;
    return true;
}

const oido_decoder_t oido_decoder_names = {
    open_names, oido_sentences_reset, oido_sentences_take_frame, oido_sentences_finish,
    oido_sentences_is_busy, oido_skip_step, oido_sentences_drop_result, hypothesis_of, sentence_of};

#endif
