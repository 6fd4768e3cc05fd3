// What the bindings of flows, their blocks and their proofs share.
#pragma once

#include <algorithm>
#include <cmath>
#include <tuple>

#include "arrays.hpp"
#include "flow/certificate/inner_rows.hpp"
#include "flow/flow.hpp"

namespace fastfw::bindings {

inline std::span<const std::int32_t> indices_of(const Nodes& array, Index size, Index limit) {
  const std::span indices(vector_of(array, size == kAny ? array.size() : size), array.size());
  std::int32_t lowest = 0;
  std::int32_t highest = -1;
  for (const std::int32_t n : indices) {
    lowest = std::min(lowest, n);
    highest = std::max(highest, n);
  }
  require(lowest == 0 && highest < limit, "an index is out of range");
  return indices;
}

inline const double* network_weights(const SparseMatrix& adjacency, const Array& mass) {
  const double* weights = vector_of(mass, adjacency.order());
  require(adjacency.order() >= 2 && all_positive(adjacency.values) &&
              all_positive({weights, weights + adjacency.order()}),
          "a flow needs two nodes, and positive weights on nodes and edges");
  return weights;
}

// A proof divides by no node's weight, so any but two may be 0.
inline const double* proof_weights(const SparseMatrix& adjacency, const Array& mass) {
  const std::span weights(vector_of(mass, adjacency.order()), adjacency.order());
  const auto positive =
      std::ranges::count_if(weights, [](double w) { return all_positive({&w, 1}); });
  require(positive >= 2 && positive + std::ranges::count(weights, 0.0) == adjacency.order() &&
              all_positive(adjacency.values),
          "a proof needs positive weights on edges and on two nodes, and none below 0");
  return weights.data();
}

inline Index nodes_of(const Flow& flow) { return std::ssize(flow.contracted().node_of); }
inline Index edges_of(const Flow& flow) { return std::ssize(flow.contracted().edge_of); }

inline void check_amounts(std::span<const double> values) {
  require(std::ranges::all_of(values, [](double x) { return x >= 0 && x < 1e200; }),
          "a number is negative or not finite");
}

inline std::span<const double> finite_numbers(const Array& array, Index size) {
  const std::span values(vector_of(array, size), array.size());
  require(std::ranges::count_if(values, [](double x) { return std::abs(x) < 1e200; }) == size,
          "a number is not finite");
  return values;
}

inline std::span<const double> amounts_of(const Array& array, Index size) {
  const std::span values(vector_of(array, size), array.size());
  check_amounts(values);
  return values;
}

inline std::int32_t index_of(Index index, Index limit) {
  require(index >= 0 && index < limit, "an index is out of range");
  return static_cast<std::int32_t>(index);
}

inline void check_positive(double value) {
  require(all_positive({&value, 1}), "a number is not positive");
}

// The fields of `InnerRows`.
using InnerArrays = std::tuple<Nodes, Array, Nodes, Nodes, Array>;

inline InnerRows inner_of(const InnerArrays& arrays, Index sources, Index edges) {
  const auto& [members, shares, starts, columns, amounts] = arrays;
  const InnerRows rows{indices_of(members, kAny, sources), amounts_of(shares, members.size()),
                       indices_of(starts, members.size() + 1, columns.size() + 1),
                       indices_of(columns, kAny, edges), finite_numbers(amounts, columns.size())};
  require(!rows.members.empty() && std::ranges::is_sorted(rows.starts),
          "a cell's rows are not whole");
  return rows;
}

void bind_blocks(py::module_& module);
void bind_provers(py::module_& module);

}  // namespace fastfw::bindings
