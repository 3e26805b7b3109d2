#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstring>

namespace esphome::oido {

/// Carries samples from one task to one other, and makes neither wait.
/// Positions count every sample so far, and wrap at 2^32, which CAPACITY divides.
class SampleQueue {
 public:
  static constexpr uint32_t CAPACITY = 4096;

  uint32_t end() const { return this->end_; }
  uint32_t size() const { return this->end_ - this->start_; }

  /// For the writer. Takes all of them, or else none.
  bool push(const uint8_t *bytes, size_t count) {
    if (count > CAPACITY - this->size())
      return false;
    uint32_t at = this->end_ % CAPACITY;
    size_t before_wrap = std::min<size_t>(count, CAPACITY - at);
    std::memcpy(this->samples_ + at, bytes, before_wrap * sizeof(int16_t));
    std::memcpy(this->samples_, bytes + before_wrap * sizeof(int16_t), (count - before_wrap) * sizeof(int16_t));
    this->end_ += count;
    return true;
  }

  /// For the reader: the oldest samples that lie in one piece. They are its own until it pops them.
  size_t peek(int16_t **samples) {
    uint32_t at = this->start_ % CAPACITY;
    *samples = this->samples_ + at;
    return std::min<size_t>(this->size(), CAPACITY - at);
  }

  void pop(size_t count) { this->start_ += count; }

  /// For the reader: drops what is left of the samples before a position that end() gave.
  void pop_until(uint32_t position) {
    if (position - this->start_ <= this->size())
      this->start_ = position;
  }

 protected:
  int16_t samples_[CAPACITY];
  std::atomic<uint32_t> start_{0}, end_{0};
};

}  // namespace esphome::oido
