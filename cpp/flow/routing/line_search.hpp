// How much of a step to keep.
#pragma once

#include "flow/routing/prices.hpp"

namespace fastfw {

struct Rise {
  Edge edge;
  double load;
};

// The potential along a step that the prices hold in full, less what the step gains in demand.
class LineSearch {
 public:
  void begin(const Prices& prices, std::span<const Rise> rises, double gain);

  [[nodiscard]] double first_slope() const { return first_slope_; }

  // The share of the step, up to all of it, that about minimizes the potential. It may end uphill,
  // by `overshoot` times its first slope.
  [[nodiscard]] double step(double overshoot) const;

 private:
  [[nodiscard]] double slope_at(double step) const;

  Vector levels_;  // at the end of the step
  Vector rises_;   // of the congestions
  double rate_ = 0;
  double last_slope_ = 0, bend_ = 0;  // of the gain, and of the edges that are not listed
  double first_slope_ = 0;
};

}  // namespace fastfw
