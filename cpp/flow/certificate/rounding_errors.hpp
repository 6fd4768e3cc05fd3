// What the proofs of flows allow for floating-point rounding, and sums that need little of it.
#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <stdexcept>

#include "linalg/matrix.hpp"

namespace fastfw {

// For one rounding. It is 16 times what the proofs need, so that a checker which forms the flows
// and adds them up in its own way can confirm the bound.
constexpr double kAllowance = 16 * std::numeric_limits<double>::epsilon();

// Kahan's sum: of positive numbers, it is right to within two units in the last place.
class Sum {
 public:
  void add(double term) {
    const double corrected = term - lost_;
    const double next = total_ + corrected;
    lost_ = (next - total_) - corrected;
    total_ = next;
  }
  [[nodiscard]] double value() const { return total_; }

 private:
  double total_ = 0;
  double lost_ = 0;
};

// A proof that was added up from parts would be false if one were missing.
inline void require_each_once(std::span<const double> counts) {
  if (!std::ranges::all_of(counts, [](double count) { return count == 1; })) {
    throw std::invalid_argument("a proof must count each flow once");
  }
}

// Weights over their sum.
inline Vector shares_of(std::span<const double> weights) {
  Sum total;
  for (const double weight : weights) total.add(weight);
  Vector shares(weights.begin(), weights.end());
  for (double& share : shares) share /= total.value();
  return shares;
}

}  // namespace fastfw
