// Where a flow begins.
#pragma once

#include <numeric>

#include "graph/shortest_paths.hpp"

namespace fastfw {

// A flow: a number for each edge, and then the supply at each entry of its origin.
using Amounts = std::span<double>;
using ConstAmounts = std::span<const double>;

// Makes the demands add up to zero: the source supplies all that it sends.
inline void balance(Node source, Vector& demands) {
  demands[source] -= std::accumulate(demands.begin(), demands.end(), 0.0);
}

// One source, or else entries, each of which supplies what the flow chooses.
struct Origin {
  Node source = -1;
  std::span<const Node> entries;

  void grow(ShortestPaths& tree, const double* entry_lengths, const double* lengths) const {
    if (entries.empty()) {
      tree.grow(source, lengths);
    } else {
      tree.grow(entries, entry_lengths, lengths);
    }
  }
};

}  // namespace fastfw
