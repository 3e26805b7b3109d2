#pragma once

#include <map>
#include <string>

#include "oido_core/oido.h"

namespace esphome::oido {

/// A slot that was not said reads as "", and also through a const reference, as lambdas get it.
class Slots : public std::map<std::string, std::string> {
 public:
  std::string operator[](const std::string &name) const {
    auto found = this->find(name);
    return found == this->end() ? "" : found->second;
  }
};

struct Command {
  std::string text;
  std::string intent;  ///< Empty for a plain list of commands.
  Slots slots;
  uint16_t label;
  int score;  ///< Log odds against "no command", in 1/64ths.
};

/// From the result that is ready.
Command read_command(const oido_t *rec, const oido_result_t &result);

}  // namespace esphome::oido
