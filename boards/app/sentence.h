/* What the application says of a sentence, beyond its label. Only for chips that hold a decoder. */
#ifndef OIDO_SENTENCE_H
#define OIDO_SENTENCE_H

#include "oido.h"

/* Sends its words, times and slots in DETAIL messages, and returns how many bytes they make. */
uint16_t sentence_send_details(const oido_t *rec, const oido_sentence_t *sentence, uint16_t number, uint8_t rank);

/* For text mode: its words, then its intent and each `slot=value`, parted by tabs. */
void sentence_send_line(const oido_t *rec, const oido_sentence_t *sentence, uint16_t label);

#endif
