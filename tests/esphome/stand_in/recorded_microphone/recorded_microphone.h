#pragma once

#include <cstdio>
#include <cstdlib>
#include <functional>

#include "esphome/components/microphone/microphone.h"
#include "esphome/core/component.h"

namespace esphome {

/// Plays the 16-bit samples in the file of its own name, if there is one, as 32-bit I2S words.
/// From its first start it goes as fast as it is let, and ends the program a while after the file.
class RecordedMicrophone : public microphone::Microphone, public Component {
 public:
  explicit RecordedMicrophone(const char *name) : file_(std::fopen(name, "rb")) {
    this->audio_stream_info_ = audio::AudioStreamInfo(32, 1, 16000);
  }

  void wait_while(std::function<bool()> condition) { this->must_wait_ = std::move(condition); }
  int users() const { return this->users_; }

  void start() override { this->users_++; }
  // As in ESPHome's I2S microphone, this does nothing before the start has taken effect.
  void stop() override { this->users_ -= this->is_running(); }

  void loop() override {
    this->state_ = this->users_ ? microphone::STATE_RUNNING : microphone::STATE_STOPPED;
    this->has_run_ |= this->is_running();
    if (!this->file_ || !this->has_run_ || this->must_wait_())
      return;
    if (std::feof(this->file_) && ++this->loops_after_end_ == 5) {
      std::fflush(stdout);
      std::_Exit(0);
    }
    for (int chunk = 0; chunk < 13; chunk++) {
      std::vector<uint8_t> words;
      uint8_t sample[2];
      // Chunks of an odd length, which wrap around a queue at every place.
      while (words.size() < 4 * 301 && std::fread(sample, sizeof sample, 1, this->file_))
        words.insert(words.end(), {0, 0, sample[0], sample[1]});
      if (this->is_running())
        this->data_callbacks_.call(words);
    }
  }

 protected:
  std::FILE *file_;
  std::function<bool()> must_wait_;
  bool has_run_{false};
  int users_{0}, loops_after_end_{0};
};

}  // namespace esphome
