#pragma once

#include "esphome/components/microphone/microphone_source.h"
#include "esphome/core/automation.h"
#include "esphome/core/component.h"
#include "esphome/core/defines.h"
#include "listener.h"

#ifdef USE_OTA_STATE_LISTENER
#include "esphome/components/ota/ota_backend.h"
#endif
#ifdef USE_TEXT_SENSOR
#include "esphome/components/text_sensor/text_sensor.h"
#endif

namespace esphome::oido {

using WakeTrigger = Trigger<std::string>;
using CommandTrigger = Trigger<std::string, std::string, Slots, int>;

class Oido : public Component
#ifdef USE_OTA_STATE_LISTENER
    ,
             public ota::OTAGlobalStateListener
#endif
{
 public:
  Oido(microphone::MicrophoneSource *microphone, oido_model_t model, uint16_t label_count)
      : microphone_(microphone), listener_(model, label_count) {}

  void setup() override;
  void loop() override;
  void dump_config() override;
  /// After the microphone, and before the network, which commands do not need.
  float get_setup_priority() const override { return setup_priority::PROCESSOR; }

  void start();
  void stop();
  bool is_listening() const { return this->listening_; }
  bool is_awake() const { return this->listening_ && this->listener_.is_awake(); }
  /// How far the recognizer is behind the microphone.
  uint32_t waiting_samples() const { return this->listener_.waiting_samples(); }

  void set_sensitivity(int sensitivity);
  void enable(const std::vector<uint16_t> &labels, bool enabled);

  void set_wake_phrase(const char *phrase) { this->wake_phrase_ = phrase; }
  /// For a model that reports its wake phrase as a command.
  void set_wake_label(uint16_t label) { this->wake_label_ = label; }
  void add_wake_trigger(WakeTrigger *trigger) { this->wake_triggers_.push_back(trigger); }
  /// It fires for these labels, or for all if there are none.
  void add_command_trigger(CommandTrigger *trigger, std::vector<uint16_t> labels) {
    this->command_triggers_.emplace_back(trigger, std::move(labels));
  }
#ifdef USE_TEXT_SENSOR
  void add_text_sensor(text_sensor::TextSensor *sensor) { this->text_sensors_.push_back(sensor); }
#endif
#ifdef USE_OTA_STATE_LISTENER
  void on_ota_global_state(ota::OTAState state, float progress, uint8_t error, ota::OTAComponent *source) override;
#endif

 protected:
  void share_microphone_();
  void on_wake_();
  void on_command_(const Command &command);

  microphone::MicrophoneSource *microphone_;
  Listener listener_;
  std::atomic<bool> listening_{false}, updating_{false};

  const char *wake_phrase_{""};
  std::optional<uint16_t> wake_label_;
  std::vector<WakeTrigger *> wake_triggers_;
  std::vector<std::pair<CommandTrigger *, std::vector<uint16_t>>> command_triggers_;
#ifdef USE_TEXT_SENSOR
  std::vector<text_sensor::TextSensor *> text_sensors_;
#endif
};

}  // namespace esphome::oido
