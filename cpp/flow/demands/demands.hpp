// What the cells send, and what that proves.
//
// Masses add up to 1. A cell sends node v its level times m_v, and each source sends a further
// home * scale * m_v to the nodes of its own zone.
//
// In a concurrent flow the levels are the cells' weights, and every demand is met. The triangle
// inequalities along the paths then give sum m_u m_v D_uv <= sum load_e D_e. So the congestion c
// proves that the sparsest-cut SDP's optimum is at least 1 / c.
//
// An elastic flow chooses its levels, and may drop demand. A cut with at least the share p of the
// mass on each side parts each source from p to 1 - p of the mass, and parts 2 p (1 - p) of all
// pairs. So the flows across it amount to at least
//
//   2 p (1 - p) scale + sum over the cells of Worth(level) - what is dropped.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "linalg/matrix.hpp"

namespace fastfw {

constexpr double kLongest =
    2;  // times the price of dropping: a longer edge is about to be unloaded
constexpr double kPartedDemand = 2;  // times the flow's value, so that it is never met in full

// What it proves to send every node `level` times its mass, beyond what all pairs need.
//
// It has a kink at the level that all pairs need, and that is rounded off by `width`.
struct Worth {
  double least;
  double kink;
  double width;

  [[nodiscard]] double at(double level) const {
    return (level - kink) / 2 - (0.5 - least) * radius(level);
  }
  [[nodiscard]] double slope(double level) const {
    return 0.5 - (0.5 - least) * (level - kink) / radius(level);
  }
  [[nodiscard]] double bend(double level) const {
    const double share = width / radius(level);
    return (0.5 - least) * share * share / radius(level);
  }

 private:
  [[nodiscard]] double radius(double level) const {
    return std::max(std::hypot(level - kink, width), 1e-100);
  }
};

// What copies of a flow must agree on, besides the cells and the loads.
struct FlowTerms {
  static constexpr double kNeverDropped = std::numeric_limits<double>::infinity();

  double sharpness = 1;
  double least = 0.5;  // p
  double home = 1;     // by the triangle inequality; for cuts alone, 1 - 2 p is enough
  double scale = 1;
  double drop_price = kNeverDropped;  // of an elastic flow, it is 0 until that has been assessed

  // An elastic flow's assessment.
  double value = 0;  // what crosses every cut
  double mean_level = 0;
  double reference = 0;
  double threshold = 0;  // a proof cuts edges down to this congestion

  double past_scale = 0;  // at the last extrapolation

  // For each block.
  Vector levels;
  Vector past_levels;
  Vector parted;  // the share of the mass that its latest lengths parted it from

  [[nodiscard]] bool is_elastic() const { return drop_price < kNeverDropped; }
  // The width of the kinks in `Worth`, as a share of their levels.
  [[nodiscard]] double rounding() const { return std::min(0.2, 5 / sharpness); }
  // Of a block's line search. Levels creep the same way for many passes, and gain by long steps.
  [[nodiscard]] double overshoot() const { return is_elastic() ? 1 : 0.2; }

  // All of them, in a fixed order.
  auto common() {
    return std::array{&sharpness,  &least, &home,      &scale,     &drop_price,
                      &mean_level, &value, &reference, &threshold, &past_scale};
  }
  auto own() { return std::array{&levels, &past_levels, &parted}; }
};

}  // namespace fastfw
