// What any flows prove of the cuts that keep a balance, with every rounding error allowed for.
//
// The flow that crosses a cut is the sum of what it leaves on the far side. That is its share of
// the pairs' demands, and its surplus over them on some set of nodes that keeps the balance.
#pragma once

#include "flow/certificate/inner_rows.hpp"

namespace fastfw {

// What the flows are meant to send.
struct BalancedDemands {
  std::span<const Node> sources;
  const std::int32_t* owner;
  double scale;
  double home;                   // as in demands/demands.hpp
  std::span<const Node> parted;  // two nodes that every cut parts, for a last flow; or none

  [[nodiscard]] Index rows() const { return std::ssize(sources) + (parted.empty() ? 0 : 1); }
};

// For cuts with at least the share `least` of the weight on each side.
class BalancedProver {
 public:
  BalancedProver(const SparseMatrix& adjacency, const double* node_weights, double least);

  // What some cells add to the proof. The last flow is a cell by itself, as if of one more source.
  // The sums of different cells may be added up in any order.
  [[nodiscard]] Vector sums(const BalancedDemands& given, const CellRows& cells) const;
  [[nodiscard]] Index sums_size(Index rows) const { return graph_.edges() + kSumsPerRow * rows; }

  // From the sums of all. Sets each source's level.
  double bound(const BalancedDemands& given, const double* sums, double* levels) const;

  [[nodiscard]] const EdgeList& graph() const { return graph_; }

 private:
  // After the edges' loads come these, each for every flow. A size is that of the numbers that were
  // added up for a term.
  enum Part : std::uint8_t { kCounts, kTerms, kSizes, kLevels, kSumsPerRow };

  class Adder;

  EdgeList graph_;
  Vector shares_;
  double least_;
};

}  // namespace fastfw
