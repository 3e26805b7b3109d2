#include "command.h"

namespace esphome::oido {

/// All of a text, from one of the core's functions that copy it.
template<typename Copy, typename... Which> static std::string whole(Copy copy, Which... which) {
  char closing;
  std::string text(copy(which..., 0, &closing, 1), '\0');
  copy(which..., 0, text.data(), text.size() + 1);
  return text;
}

Command read_command(const oido_t *rec, const oido_result_t &result) {
  Command command{whole(oido_label, rec, result.label), "", {}, result.label, result.score};
  oido_sentence_t sentence;
  if (!oido_sentence(rec, 0, &sentence))
    return command;
  if (sentence.has_intent)
    command.intent = command.text;
  command.text = whole(oido_text, rec, &sentence);
  for (uint16_t slot = 0; slot < oido_slot_count(rec); slot++) {
    std::string value = whole(oido_slot, rec, &sentence, slot);
    if (!value.empty())
      command.slots.emplace(whole(oido_slot_name, rec, slot), std::move(value));
  }
  return command;
}

}  // namespace esphome::oido
