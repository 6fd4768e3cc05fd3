// Long tasks of unequal length, shared among threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>

#include "base/index.hpp"
#include "base/spinning.hpp"
#include "base/threads.hpp"
#include "base/watch.hpp"

namespace fastfw {

// Calls task(n) for each n below count. A task may throw, as Watch::check does: no further one then
// starts, and the error is thrown again once all threads are back.
template <class Task>
void run_tasks(Index count, bool parallel, Watch& watch, Task task) {
  std::atomic<Index> next{0};
  std::mutex mutex;
  std::condition_variable finishing;
  std::atomic<int> finished{0};
  std::exception_ptr error;
  [[maybe_unused]] const bool shared = parallel && count > 1;
#pragma omp parallel if (shared)
  {
    std::exception_ptr own_error;
    try {
      for (Index n = next++; n < count; n = next++) task(n);
    } catch (...) {
      own_error = std::current_exception();
      next = count;
    }
    {
      const std::lock_guard lock(mutex);
      if (own_error) error = own_error;
      ++finished;
    }
    finishing.notify_one();
    // Only the first thread can ask the alarm, so it goes on asking while the others work.
    const auto all_finished = [&] { return finished == team_size(); };
    if (thread_number() == 0 && !comes_soon(all_finished)) {
      std::unique_lock lock(mutex);
      while (!finishing.wait_for(lock, std::chrono::milliseconds(20), all_finished))
        watch.expired();
    }
  }
  if (error) std::rethrow_exception(error);
  watch.check();
}

}  // namespace fastfw
