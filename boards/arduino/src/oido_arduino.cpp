#include "oido_arduino.h"

#ifdef __AVR__
extern "C" char __heap_start, __trampolines_start;
#endif

namespace oido {

/* The IDE does not count the stack, which on an AVR would silently run into the globals. */
static bool has_room_for_stack()
{
#ifdef __AVR__
    const uint16_t stack_bytes = 224; /* for a plain loop(), listen() and an interrupt */
    return reinterpret_cast<uint16_t>(&__heap_start) + stack_bytes <= RAMEND + 1;
#else
    return true;
#endif
}

/* Models and the core's tables come first in flash. Several large ones could still pass 64 KB. */
static bool can_reach_tables()
{
#ifdef __AVR_HAVE_ELPM__
    return pgm_get_far_address(__trampolines_start) <= 0x10000;
#else
    return true;
#endif
}

size_t Text::copy(size_t offset, char *text, size_t capacity) const
{
    if (!OIDO_FULL || !sentence_) return oido_label(&core_, index_, offset, text, capacity);
    if (index_ == ALL_WORDS) return oido_text(&core_, sentence_, offset, text, capacity);
    return oido_slot(&core_, sentence_, index_, offset, text, capacity);
}

size_t Text::printTo(Print &out) const
{
    char piece[9];
    size_t printed = 0;
    for (size_t at = 0; copy(at, piece, sizeof piece) > at; at += sizeof piece - 1) printed += out.print(piece);
    return printed;
}

bool Text::operator==(const char *text) const
{
    char piece[2];
    size_t at = 0;
    for (; copy(at, piece, sizeof piece) > at; at++) {
        if (piece[0] != text[at]) return false;
    }
    return text[at] == '\0';
}

bool Recognizer::start(const oido_model_t &model, uint32_t *memory, size_t memory_bytes)
{
    started_ = has_room_for_stack() && can_reach_tables() &&
               oido_init(&core_, &model, memory, memory_bytes) == OIDO_OK;
    return started_;
}

bool Recognizer::feed(const int16_t *samples, size_t count)
{
    bool heard = false;
    for (size_t used = 0; started_ && used < count;) {
        oido_result_t result;
        used += oido_feed(&core_, samples + used, count - used);
        woke_ |= oido_woke(&core_);
        if (oido_result(&core_, 0, &result) && result.accepted) {
            label_ = result.label;
            confidence_ = result.confidence;
#if OIDO_FULL
            if (!oido_sentence(&core_, 0, &sentence_)) sentence_ = {};
#endif
            heard = true;
        }
    }
    return heard;
}

} // namespace oido
