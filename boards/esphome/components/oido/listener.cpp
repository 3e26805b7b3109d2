#include "listener.h"

#include "esphome/core/hal.h"

#ifdef USE_ESP32
#include <freertos/FreeRTOS.h>
#include <freertos/task.h>
#else
#include <thread>
#endif

namespace esphome::oido {

static constexpr uint32_t IDLE_MS = 10;
static constexpr size_t MOST_SAMPLES_AT_ONCE = 1024;
static constexpr size_t MOST_WAITING_EVENTS = 16;

static bool start_task(void (*run)(void *), void *argument) {
#ifdef USE_ESP32
  // Above the main loop and below the microphone, as micro_wake_word is.
  constexpr UBaseType_t priority = 3;
  constexpr uint32_t stack_bytes = 5120;
  return xTaskCreate(run, "oido", stack_bytes, argument, priority, nullptr) == pdPASS;
#else
  std::thread(run, argument).detach();
  return true;
#endif
}

const char *Listener::begin() {
  uint32_t bytes;
  if (oido_memory_bytes(&this->model_, &bytes) != OIDO_OK)
    return "The model is damaged, or newer than this component. Make it again";
  RAMAllocator<uint32_t> allocator(RAMAllocator<uint32_t>::PREFER_INTERNAL);
  if (oido_init(&this->rec_, &this->model_, allocator.allocate(bytes / sizeof(uint32_t)), bytes) != OIDO_OK)
    return "There is not enough RAM for the model";
  return start_task(run_, this) ? nullptr : "There is not enough RAM for a task";
}

void Listener::hear(const std::vector<uint8_t> &audio) {
  size_t count = audio.size() / sizeof(int16_t);
  if (count > 0 && !this->queue_.push(audio.data(), count))
    this->dropped_samples_ += count;
}

void Listener::new_stream() {
  this->stream_start_ = this->queue_.end();
  this->stream_++;
}

void Listener::enable(uint16_t label, bool enabled) {
  this->label_is_off_[label] = !enabled;
  this->labels_changed_ = true;
}

std::vector<Event> Listener::take_events() {
  std::vector<Event> events;
  if (this->events_lock_.try_lock()) {
    events.swap(this->events_);
    this->events_lock_.unlock();
  }
  return events;
}

void Listener::run_(void *listener) {
  auto *self = static_cast<Listener *>(listener);
  while (true) {
    self->work_();
    // Even when it is behind it sleeps a little, or it would starve the main loop of a single core.
    delay(self->queue_.size() > 0 ? 1 : IDLE_MS);
  }
}

void Listener::work_() {
  // Samples are looked at first, so that a setting made before they arrived is seen too.
  int16_t *samples;
  size_t count = std::min(this->queue_.peek(&samples), MOST_SAMPLES_AT_ONCE);
  if (uint32_t stream = this->stream_; stream != this->fed_stream_) {
    this->fed_stream_ = stream;
    this->queue_.pop_until(this->stream_start_);
    this->decimator_ = {};
    oido_start(&this->rec_, OIDO_LISTEN);
  } else {
    this->apply_settings_();
    bool is_narrowband = oido_sample_rate(&this->rec_) < SAMPLE_RATE;
    this->feed_(samples, is_narrowband ? oido_decimate(&this->decimator_, samples, count) : count);
    this->queue_.pop(count);
  }
  this->awake_ = oido_awake(&this->rec_);
}

void Listener::apply_settings_() {
  oido_set_sensitivity(&this->rec_, this->sensitivity_);
  if (!this->labels_changed_.exchange(false))
    return;
  for (uint16_t label = 0; label < this->label_is_off_.size(); label++)
    oido_enable(&this->rec_, label, !this->label_is_off_[label]);
}

void Listener::feed_(const int16_t *samples, size_t count) {
  for (size_t used = 0; used < count;) {
    used += oido_feed(&this->rec_, samples + used, count - used);
    Event event{this->fed_stream_, oido_woke(&this->rec_), std::nullopt};
    oido_result_t result;
    if (oido_result(&this->rec_, 0, &result) && result.accepted)
      event.command = read_command(&this->rec_, result);
    if (!event.woke && !event.command)
      continue;
    this->awake_ = oido_awake(&this->rec_);  // before the event's automation can ask
    LockGuard guard(this->events_lock_);
    if (this->events_.size() == MOST_WAITING_EVENTS)
      this->events_.erase(this->events_.begin());
    this->events_.push_back(std::move(event));
  }
}

}  // namespace esphome::oido
