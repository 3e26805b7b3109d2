#include "oido_component.h"

#include <cinttypes>

#include "esphome/core/log.h"

namespace esphome::oido {

static const char *const TAG = "oido";

void Oido::setup() {
  if (const char *fault = this->listener_.begin()) {
    ESP_LOGE(TAG, "%s", fault);
    this->mark_failed();
    return;
  }
  this->microphone_->add_data_callback([this](const std::vector<uint8_t> &audio) {
    if (this->listening_ && !this->updating_)
      this->listener_.hear(audio);
  });
#ifdef USE_OTA_STATE_LISTENER
  ota::get_global_ota_callback()->add_global_state_listener(this);
#endif
}

void Oido::dump_config() {
  ESP_LOGCONFIG(TAG, "Oido:\n  Model: %zu bytes\n  Wake phrase: %s", this->listener_.model_bytes(),
                *this->wake_phrase_ ? this->wake_phrase_ : "none");
}

void Oido::loop() {
  this->share_microphone_();
  if (uint32_t dropped = this->listener_.take_dropped_samples())
    ESP_LOGW(TAG, "Fell behind, and dropped %" PRIu32 " samples. Raise cpu_frequency", dropped);
  for (const Event &event : this->listener_.take_events()) {
    bool is_phrase = event.command && event.command->label == this->wake_label_;
    if ((event.woke || is_phrase) && this->listener_.is_current(event))
      this->on_wake_();
    // Asked again, since an automation may just have stopped the listening.
    if (event.command && !is_phrase && this->listener_.is_current(event))
      this->on_command_(*event.command);
  }
}

// An I2S microphone counts its users, but misses one that leaves before it has started.
void Oido::share_microphone_() {
  if (this->listening_) {
    this->microphone_->start();
  } else if (this->microphone_->is_running()) {
    this->microphone_->stop();
  }
}

void Oido::start() {
  if (this->listening_ || this->is_failed())
    return;
  this->listener_.new_stream();
  this->listening_ = true;
}

void Oido::stop() {
  this->listening_ = false;
  this->listener_.new_stream();
}

void Oido::set_sensitivity(int sensitivity) {
  this->listener_.set_sensitivity(std::clamp(sensitivity, 0, OIDO_SENSITIVITY_MAX));
}

void Oido::enable(const std::vector<uint16_t> &labels, bool enabled) {
  for (uint16_t label : labels)
    this->listener_.enable(label, enabled);
}

void Oido::on_wake_() {
  ESP_LOGD(TAG, "Woke at '%s'", this->wake_phrase_);
  for (auto *trigger : this->wake_triggers_)
    trigger->trigger(this->wake_phrase_);
}

void Oido::on_command_(const Command &command) {
  ESP_LOGD(TAG, "Heard '%s' (score %d)", command.text.c_str(), command.score);
#ifdef USE_TEXT_SENSOR
  for (auto *sensor : this->text_sensors_)
    sensor->publish_state(command.text);
#endif
  for (const auto &[trigger, labels] : this->command_triggers_) {
    if (labels.empty() || std::find(labels.begin(), labels.end(), command.label) != labels.end())
      trigger->trigger(command.text, command.intent, command.slots, command.score);
  }
}

#ifdef USE_OTA_STATE_LISTENER
// An update holds up the main loop, so what is said meanwhile would be acted on far too late.
void Oido::on_ota_global_state(ota::OTAState state, float, uint8_t, ota::OTAComponent *) {
  bool updating = state == ota::OTA_STARTED || state == ota::OTA_IN_PROGRESS;
  if (this->updating_.exchange(updating) != updating)
    this->listener_.new_stream();
}
#endif

}  // namespace esphome::oido
