#include "oido_tuning.h"

enum { SECTION_BYTES = 12, SCORE_PER_SENSITIVITY = 6, LIMIT = 8000 };

const uint8_t *oido_tuning_open(const uint8_t *model)
{
    const uint8_t *section = oido_container_find(model, OIDO_TAG('D', 'E', 'C', 'I'), 0);
    if (OIDO_MALFORMED(!section || oido_section_bytes(section) != SECTION_BYTES)) return NULL;
    int16_t threshold = rom_i16(section + OIDO_THRESHOLD_AT);
    bool in_range = threshold >= -LIMIT && threshold <= LIMIT &&
                    rom_u16(section + OIDO_RIVAL_BEAM_AT) <= LIMIT;
    return OIDO_MALFORMED(!in_range || rom_u16(section + OIDO_SCALE_Q8_AT) == 0) ? NULL : section;
}

int16_t oido_scaled(const oido_t *rec, int16_t score)
{
    return saturate16(round_off((int32_t)score * rom_u16(rec->tuning + OIDO_SCALE_Q8_AT), 8));
}

int16_t oido_threshold(const oido_t *rec)
{
    int shift = (OIDO_SENSITIVITY_DEFAULT - rec->sensitivity) * SCORE_PER_SENSITIVITY;
    return (int16_t)(oido_tuned_score(rec, OIDO_THRESHOLD_AT) + shift);
}
