#include "flow/routing/line_search.hpp"

namespace fastfw {

namespace {

constexpr int kShortenings = 16;
constexpr double kShortening = 0.7;
// A length that grows by less than this share is taken for linear, as most are under a wide flow.
constexpr double kSlight = 0.05;

}  // namespace

void LineSearch::begin(const Prices& prices, std::span<const Rise> rises, double gain) {
  levels_.clear();
  rises_.clear();
  double slope = -gain;
  double bend = 0;
  for (const auto [edge, load] : rises) {
    if (const double growth = prices.slope(edge) * load; std::abs(growth) < kSlight) {
      slope += prices.length(edge) * load;
      bend += prices.length(edge) * load * growth;
    } else {
      levels_.push_back(prices.level(edge));
      rises_.push_back(load * prices.inverse_capacity(edge));
    }
  }
  rate_ = prices.rate();
  last_slope_ = slope;
  bend_ = bend;
  first_slope_ = slope_at(0);
}

double LineSearch::slope_at(double step) const {
  const double back = (1 - step) * rate_;
  double slope = last_slope_ - (1 - step) * bend_;
#pragma omp simd reduction(+ : slope)
  for (std::size_t n = 0; n < levels_.size(); ++n) {
    slope += rises_[n] * marginal_cost(levels_[n] - back * rises_[n]).cost;
  }
  return slope;
}

double LineSearch::step(double overshoot) const {
  double step = 1;
  for (int tries = 0; first_slope_ < 0 && tries < kShortenings; ++tries, step *= kShortening) {
    if (slope_at(step) <= -overshoot * first_slope_) return step;
  }
  return 0;
}

}  // namespace fastfw
