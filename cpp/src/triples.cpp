// The penalty gradient on independently drawn triangle inequalities.
#include <algorithm>
#include <array>

#include "fastfw/random.hpp"
#include "fastfw/triangles.hpp"

namespace fastfw {

Triple draw_triple(Index d, std::uint64_t seed, Index n) {
  Random random(seed, n);
  const Index a = random.below(d);
  Index b = random.below(d - 1);
  b += b >= a ? 1 : 0;
  const Index i = std::min(a, b);
  const Index k = std::max(a, b);
  Index j = random.below(d - 2);
  j += j >= i ? 1 : 0;
  j += j >= k ? 1 : 0;
  return {static_cast<std::int32_t>(i), static_cast<std::int32_t>(j), static_cast<std::int32_t>(k)};
}

double add_triple_penalty(Matrix gradient, ConstMatrix x, double weight, std::uint64_t seed,
                          Index count) {
  constexpr Index kChunk = 2048;
  double total = 0;
  // Drawing, reading and writing are separate loops, so that many cache misses overlap.
#pragma omp parallel for ordered schedule(static, 1) if (count > 2 * kChunk)
  for (Index first = 0; first < count; first += kChunk) {
    const Index size = std::min(kChunk, count - first);
    std::array<Triple, kChunk> triples;
    std::array<double, kChunk> values;
    for (Index n = 0; n < size; ++n) triples[n] = draw_triple(x.rows, seed, first + n);
    for (Index n = 0; n < size; ++n) {
      const auto [i, j, k] = triples[n];
      values[n] = (x[j][k] - x[i][k]) + (x[j][i] - x[j][j]);
    }
    Index violated = 0;
    for (Index n = 0; n < size; ++n) {
      triples[violated] = triples[n];
      values[violated] = values[n];
      violated += values[n] > 0 ? 1 : 0;
    }
#pragma omp ordered
    for (Index n = 0; n < violated; ++n) {
      const auto [i, j, k] = triples[n];
      const double half = weight * values[n] / 2;
      gradient[std::min(i, j)][std::max(i, j)] += half;
      gradient[std::min(j, k)][std::max(j, k)] += half;
      gradient[i][k] -= half;
      gradient[j][j] -= 2 * half;
      total += values[n];
    }
  }
  mirror_upper(gradient);
  return total;
}

}  // namespace fastfw
