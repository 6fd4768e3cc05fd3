// Numbered steps that threads finish in order.
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>

#include "base/index.hpp"
#include "base/spinning.hpp"

namespace fastfw {

class Sequence {
 public:
  // Returns once this step is finished, and at once for a negative one.
  void await(Index step) {
    const auto finished = [&] { return finished_.load(std::memory_order_acquire) > step; };
    if (comes_soon(finished)) return;
    std::unique_lock lock(mutex_);
    advanced_.wait(lock, finished);
  }

  // For the thread that has awaited the step before its own.
  void finish() {
    {
      const std::lock_guard lock(mutex_);
      finished_.fetch_add(1, std::memory_order_release);
    }
    advanced_.notify_all();
  }

 private:
  std::atomic<Index> finished_{0};
  std::mutex mutex_;
  std::condition_variable advanced_;
};

}  // namespace fastfw
