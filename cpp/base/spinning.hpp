// Waking a thread that sleeps takes longer than a step on a small graph.
#pragma once

#include <chrono>
#include <thread>

namespace fastfw {

// Waits a moment for the condition, awake, and says whether it came to hold.
template <class Condition>
bool comes_soon(Condition holds) {
  constexpr std::chrono::microseconds kMoment{300};
  for (const auto start = std::chrono::steady_clock::now(); !holds(); std::this_thread::yield()) {
    if (std::chrono::steady_clock::now() > start + kMoment) return false;
  }
  return true;
}

}  // namespace fastfw
