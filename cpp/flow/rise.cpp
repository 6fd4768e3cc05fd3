#include "flow/rise.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

namespace fastfw {

PackedRise pack_rise(std::span<const double> rise) {
  const auto changed = rise.size() - std::ranges::count(rise, 0.0);
  PackedRise packed{std::vector<std::uint8_t>((rise.size() + 7) / 8),
                    std::vector<float>(changed + 1)};
  float* next = packed.amounts.data();
  for (std::size_t byte = 0; byte < packed.is_changed.size(); ++byte) {
    unsigned bits = 0;
    for (std::size_t e = 8 * byte; e < std::min(8 * byte + 8, rise.size()); ++e) {
      const unsigned bit = rise[e] == 0 ? 0 : 1;
      *next = static_cast<float>(rise[e]);
      next += bit;
      bits |= bit << (e % 8);
    }
    packed.is_changed[byte] = static_cast<std::uint8_t>(bits);
  }
  packed.amounts.pop_back();
  return packed;
}

void add_rise(std::span<const std::uint8_t> is_changed, std::span<const float> amounts,
              std::span<double> loads) {
  std::size_t changed = 0;
  for (const std::uint8_t bits : is_changed) changed += std::popcount(bits);
  if (changed != amounts.size() || is_changed.size() != (loads.size() + 7) / 8 ||
      (loads.size() % 8 != 0 && is_changed.back() >> (loads.size() % 8) != 0)) {
    throw std::invalid_argument("the rise does not fit the loads");
  }
  const float* next = amounts.data();
  for (std::size_t byte = 0; byte < is_changed.size(); ++byte) {
    for (unsigned bits = is_changed[byte]; bits != 0; bits &= bits - 1) {
      loads[8 * byte + std::countr_zero(bits)] += *next++;
    }
  }
}

}  // namespace fastfw
