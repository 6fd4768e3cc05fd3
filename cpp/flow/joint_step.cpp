#include "flow/joint_step.hpp"

#include "flow/prices.hpp"

namespace fastfw {

namespace {

constexpr int kHalvings = 10, kBisections = 2;

}  // namespace

double joint_step(const Vector& capacities, const Vector& loads, std::span<const double> rise,
                  double gain, double sharpness, double reference) {
  const double rate = sharpness / reference;
  Vector levels;
  Vector rises;  // of the congestions
  for (std::size_t e = 0; e < rise.size(); ++e) {
    if (rise[e] == 0) continue;
    levels.push_back(rate * loads[e] / capacities[e] - sharpness);
    rises.push_back(rise[e] / capacities[e]);
  }
  const auto descends_at = [&](double step) {
    double slope = -gain;
    for (std::size_t n = 0; n < levels.size(); ++n) {
      slope += rises[n] * marginal_cost(levels[n] + step * rate * rises[n]).cost;
    }
    return slope <= 0;
  };
  double step = 1;
  for (int halvings = 0; !descends_at(step); ++halvings) {
    if (halvings == kHalvings) return 0;
    step /= 2;
  }
  double width = step / 2;
  for (int n = 0; n < kBisections && step < 1; ++n) {
    if (descends_at(step + width)) step += width;
    width /= 2;
  }
  return step;
}

}  // namespace fastfw
