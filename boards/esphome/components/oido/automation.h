#pragma once

#include "oido_component.h"

namespace esphome::oido {

template<typename... Ts> class StartAction : public Action<Ts...>, public Parented<Oido> {
 public:
  void play(const Ts &...) override { this->parent_->start(); }
};

template<typename... Ts> class StopAction : public Action<Ts...>, public Parented<Oido> {
 public:
  void play(const Ts &...) override { this->parent_->stop(); }
};

template<typename... Ts> class SetSensitivityAction : public Action<Ts...>, public Parented<Oido> {
 public:
  TEMPLATABLE_VALUE(int, sensitivity)
  void play(const Ts &...x) override { this->parent_->set_sensitivity(this->sensitivity_.value(x...)); }
};

template<typename... Ts> class SwitchRulesAction : public Action<Ts...>, public Parented<Oido> {
 public:
  SwitchRulesAction(std::vector<uint16_t> labels, bool enabled) : labels_(std::move(labels)), enabled_(enabled) {}
  void play(const Ts &...) override { this->parent_->enable(this->labels_, this->enabled_); }

 protected:
  std::vector<uint16_t> labels_;
  bool enabled_;
};

template<typename... Ts> class IsListeningCondition : public Condition<Ts...>, public Parented<Oido> {
 public:
  bool check(const Ts &...) override { return this->parent_->is_listening(); }
};

template<typename... Ts> class IsAwakeCondition : public Condition<Ts...>, public Parented<Oido> {
 public:
  bool check(const Ts &...) override { return this->parent_->is_awake(); }
};

}  // namespace esphome::oido
