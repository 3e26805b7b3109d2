/* Which stages a recognizer has. Its model names them, but on a chip with room only for whole
 * commands they are fixed here, and the compiler drops every branch that leads to another. */
#ifndef OIDO_STAGES_H
#define OIDO_STAGES_H

#include "enrol/oido_matcher.h"
#include "front/oido_front.h"

/* The checked section, or NULL. */
const uint8_t *oido_labels_open(const uint8_t *model);

#if OIDO_FULL
#define OIDO_DECODER(rec, step) (rec)->decoder->step
#define OIDO_SENTENCE_OF(rec) ((rec)->decoder->sentence)
#define OIDO_BEAM_OF(rec) (OIDO_SENTENCE_OF(rec) ? &(rec)->beam : NULL)
#define OIDO_MATCHER_OF(rec) ((rec)->matcher)
#define OIDO_WORD_ANSWERS(rec) ((rec)->words.answers)
#define OIDO_WORD_COUNT(rec) ((rec)->words.count)

/* Takes the stages that the model names, if they are those that its sections call for. */
static inline oido_err_t oido_bind_stages(oido_t *rec, const oido_model_t *model)
{
    uint32_t front_tag = model->analyser ? model->analyser->tag : OIDO_TAG('L', 'P', 'C', ' ');
    bool has_analyser = oido_container_find(model->data, front_tag, 0);
    bool has_grammar = oido_container_find(model->data, OIDO_TAG('G', 'R', 'A', 'M'), 0);
    if (has_analyser != (model->analyser != NULL)) return OIDO_ERR_ANALYSER;
    rec->front = (oido_front_t){.analyser = model->analyser};
    rec->words = (oido_words_t){.count = 0};
    rec->matcher = model->matcher;
    if (!rec->matcher && oido_container_find(model->data, OIDO_WORDS_TAG, 0)) {
        return OIDO_ERR_MATCHER;
    }
    if (oido_command_count(rec) == 0) {
        rec->decoder = rec->matcher ? rec->matcher->no_search : NULL;
        return rec->matcher ? OIDO_OK : OIDO_ERR_MATCHER;
    }
    if (!rec->scorer) return OIDO_ERR_SCORER;
    rec->decoder = model->decoder ? model->decoder : &oido_decoder_commands;
    return has_grammar == (model->decoder != NULL) ? OIDO_OK : OIDO_ERR_DECODER;
}
#else
#define OIDO_DECODER(rec, step) oido_commands_##step
#define OIDO_SENTENCE_OF(rec) ((bool (*)(const oido_t *, uint16_t, oido_sentence_t *))NULL)
#define OIDO_BEAM_OF(rec) ((void)(rec), (const oido_beam_t *)NULL)
#define OIDO_MATCHER_OF(rec) ((const oido_matcher_t *)NULL)
#define OIDO_WORD_ANSWERS(rec) false
#define OIDO_WORD_COUNT(rec) 0

static inline oido_err_t oido_bind_stages(oido_t *rec, const oido_model_t *model)
{
    if (OIDO_MALFORMED(oido_command_count(rec) == 0)) return OIDO_ERR_MALFORMED;
    return model->scorer ? OIDO_OK : OIDO_ERR_SCORER;
}
#endif

#endif
