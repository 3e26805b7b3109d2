/* What sets a grammar's labels apart: each has its own threshold, and may be switched off, and one
 * may be a typed wake phrase. */
#include "../oido_tuning.h"
#include "oido_decision.h"

#if OIDO_FULL

enum { WAKE_LABEL_AT = 0, LENIENCY_AT = 2, STRICTNESS_AT = 4 };

static const uint8_t *thresholds(const oido_t *rec)
{
    return oido_container_find(rec->model, OIDO_TAG('T', 'H', 'R', 'S'), 0);
}

bool oido_rules_are_whole(const oido_t *rec)
{
    const uint8_t *section = thresholds(rec);
    return !section || oido_section_bytes(section) == STRICTNESS_AT + 2u * oido_command_count(rec);
}

static bool is_typed_wake(const oido_t *rec, uint16_t label)
{
    return thresholds(rec) && rom_u16(thresholds(rec) + WAKE_LABEL_AT) == label;
}

/* What a label's score is lowered by. Within the wake phrase's window, less is asked of it. */
static int32_t strictness(const oido_t *rec, const oido_hypothesis_t *choice)
{
    const uint8_t *section = thresholds(rec);
    if (!section) return 0;
    bool invited = !is_typed_wake(rec, choice->label) && oido_wake_is_open(&rec->wake, choice->age_frames);
    return rom_i16(section + STRICTNESS_AT + 2 * (size_t)choice->label) -
           (invited ? rom_i16(section + LENIENCY_AT) : 0);
}

/* A label that is off is still searched for, or its sound would be taken for the nearest that is
 * on. It is no choice, but if it leads, then neither is any other accepted. */
bool oido_rules_choice(const oido_t *rec, uint16_t *rank, oido_hypothesis_t *choice)
{
    bool in_stream = rec->mode == OIDO_LISTEN, outdone = false;
    for (uint16_t at = 0, left = *rank; rec->decoder->hypothesis(rec, at, choice); at++) {
        if (!in_stream && is_typed_wake(rec, choice->label)) continue;
        bool wakes = in_stream && oido_wake_has(&rec->wake, choice->label);
        if (!wakes && oido_label_is_off(&rec->beam, choice->label)) {
            outdone = true;
        } else if (left-- == 0) {
            if (*rank == 0 && at > 0 && !outdone) choice->score = choice->margin = choice->evidence;
            int32_t less = strictness(rec, choice);
            choice->score = saturate16(choice->score - less);
            choice->evidence = outdone ? INT16_MIN : saturate16(choice->evidence - less);
            choice->as_opening = saturate16(choice->as_opening - less);
            *rank = at;
            return true;
        }
    }
    return false;
}

void oido_rules_take(oido_t *rec, const oido_hypothesis_t *best)
{
    if (rec->words.answers) return;
    rec->beam.accounted_for = true;
    if (oido_label_is_off(&rec->beam, best->label)) rec->unheeded = true;
}

/* A wake phrase that runs into a command is less clear, but the two together are clearer. */
void oido_rules_refuse(oido_t *rec, const oido_hypothesis_t *best)
{
    if (!is_typed_wake(rec, best->label) || best->evidence == INT16_MIN) return;
    if (best->as_opening < oido_threshold(rec) - rom_i16(thresholds(rec) + LENIENCY_AT)) return;
    rec->beam.accounted_for = true;
    oido_wake_hint(&rec->wake, best->age_frames);
}

#endif
