#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "command.h"
#include "esphome/core/helpers.h"
#include "sample_queue.h"

namespace esphome::oido {

struct Event {
  uint32_t stream;  ///< Which one it was heard in.
  bool woke;
  std::optional<Command> command;
};

/// Runs the recognizer in a task of its own, which alone touches it after begin().
/// hear() is for the microphone's task, and the rest for the main loop. None of them waits.
class Listener {
 public:
  static constexpr uint32_t SAMPLE_RATE = 16000;

  Listener(oido_model_t model, uint16_t label_count) : model_(model), label_is_off_(label_count) {}

  /// Gives why it could not begin, or nullptr.
  const char *begin();
  size_t model_bytes() const { return this->model_.bytes; }

  void hear(const std::vector<uint8_t> &audio);

  /// Forgets all audio so far, and what was heard in it.
  void new_stream();
  bool is_current(const Event &event) const { return event.stream == this->stream_; }

  void set_sensitivity(uint8_t sensitivity) { this->sensitivity_ = sensitivity; }
  void enable(uint16_t label, bool enabled);

  std::vector<Event> take_events();
  uint32_t take_dropped_samples() { return this->dropped_samples_.exchange(0); }
  uint32_t waiting_samples() const { return this->queue_.size(); }
  bool is_awake() const { return this->awake_; }

 protected:
  static void run_(void *listener);
  void work_();
  void apply_settings_();
  void feed_(const int16_t *samples, size_t count);

  oido_model_t model_;
  oido_t rec_;
  oido_decimator_t decimator_{};
  uint32_t fed_stream_{0};
  SampleQueue queue_;

  std::atomic<uint32_t> stream_{0}, stream_start_{0}, dropped_samples_{0};
  std::atomic<uint8_t> sensitivity_{OIDO_SENSITIVITY_DEFAULT};
  std::atomic<bool> awake_{false}, labels_changed_{false};
  std::vector<std::atomic<bool>> label_is_off_;

  Mutex events_lock_;
  std::vector<Event> events_;
};

}  // namespace esphome::oido
