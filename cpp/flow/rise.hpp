// A change of the edges' loads as it travels between machines: a bit for each edge that says
// whether it has changed, and the amounts of those that have, in single precision.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace fastfw {

struct PackedRise {
  std::vector<std::uint8_t> is_changed;  // the lowest bit first
  std::vector<float> amounts;
};

PackedRise pack_rise(std::span<const double> rise);

// Throws, and changes nothing, unless the bits fit both the amounts and the loads.
void add_rise(std::span<const std::uint8_t> is_changed, std::span<const float> amounts,
              std::span<double> loads);

}  // namespace fastfw
