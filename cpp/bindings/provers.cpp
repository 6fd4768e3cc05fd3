#include <array>

#include "flow/certificate/balanced_proof.hpp"
#include "flow/certificate/proof.hpp"
#include "flows.hpp"

namespace fastfw::bindings {

namespace {

// Without inner flows, each of the cells is the source of its number.
CellRows cells_of(const Nodes& numbers, const ArrayOf<float>& outer,
                  const std::vector<InnerArrays>& inner, Index sources, Index columns,
                  Index edges) {
  CellRows cells{matrix_of(outer, numbers.size(), columns), {}};
  require(inner.empty() || std::ssize(inner) == numbers.size(), "a cell has no inner flows");
  if (inner.empty()) {
    for (const std::int32_t& source : indices_of(numbers, kAny, sources))
      cells.inner.push_back(InnerRows::alone(source));
  }
  for (const InnerArrays& arrays : inner) cells.inner.push_back(inner_of(arrays, sources, edges));
  return cells;
}

void bind_flow_sums(py::module_& module) {
  py::class_<FlowSums>(module, "FlowSums")
      .def(py::init([](const Array& shares, const Nodes& order, const Nodes& parents,
                       const Nodes& ends, const Nodes& slots) {
             const Index nodes = shares.size();
             indices_of(order, nodes, nodes);
             indices_of(parents, nodes, nodes);
             indices_of(ends, ends.size() / 2 * 2, nodes);
             indices_of(slots, kAny, nodes + ends.size() / 2);
             return FlowSums(copy_of(shares), copy_of(order), copy_of(parents), copy_of(ends),
                             copy_of(slots));
           }),
           array_arg("shares"), array_arg("order"), array_arg("parents"), array_arg("ends"),
           array_arg("slots"))
      .def(
          "sums",
          [](const FlowSums& tree, const Nodes& sources, const Nodes& zones, const Nodes& cells,
             const ArrayOf<float>& outer, const std::vector<InnerArrays>& inner) {
            const Index nodes = tree.nodes();
            const auto starts = indices_of(sources, kAny, nodes);
            const auto owners = indices_of(zones, nodes, sources.size());
            const CellRows rows = cells_of(cells, outer, inner, sources.size(), tree.chord_count(),
                                           std::ssize(tree.slots()));
            return to_array(without_gil([&] { return tree.sums(starts, owners.data(), rows); }));
          },
          array_arg("sources"), array_arg("zones"), array_arg("cells"), array_arg("outer"),
          array_arg("inner"))
      .def("shares", [](const FlowSums& tree) { return to_array(tree.shares()); })
      .def("order", [](const FlowSums& tree) { return to_array(tree.order()); })
      .def("parents", [](const FlowSums& tree) { return to_array(tree.parents()); })
      .def("ends", [](const FlowSums& tree) { return to_array(tree.ends()); })
      .def("slots", [](const FlowSums& tree) { return to_array(tree.slots()); });
}

void bind_flow_prover(py::module_& module) {
  bind_flow_sums(module);
  py::class_<FlowProver, FlowSums>(module, "FlowProver")
      .def(py::init([](const SparseMatrix& adjacency, const Array& node_weights) {
             const double* weights = proof_weights(adjacency, node_weights);
             return without_gil([&] { return FlowProver(adjacency, weights); });
           }),
           py::arg("adjacency"), array_arg("node_weights"))
      .def(
          "congestion",
          [](const FlowProver& prover, const Nodes& sources, const Nodes& zones,
             const Array& sums) {
            const Index nodes = prover.graph().nodes();
            return prover.congestion(indices_of(sources, kAny, nodes),
                                     indices_of(zones, nodes, sources.size()).data(),
                                     vector_of(sums, prover.sums_size(sources.size())));
          },
          array_arg("sources"), array_arg("zones"), array_arg("sums"))
      .def("tails", [](const FlowProver& prover) { return to_array(prover.graph().tails); })
      .def("heads", [](const FlowProver& prover) { return to_array(prover.graph().heads); })
      .def("chords", [](const FlowProver& prover) { return to_array(prover.chords()); })
      .def("branches", [](const FlowProver& prover) { return to_array(prover.branches()); });
}

BalancedDemands demands_of(const BalancedProver& prover, const Nodes& sources, const Nodes& zones,
                           double scale, double home, const Nodes& parted) {
  const Index nodes = prover.graph().nodes();
  const auto ends = indices_of(parted, kAny, nodes);
  require(ends.empty() || (ends.size() == 2 && ends[0] != ends[1]), "a cut parts two nodes");
  check_amounts(std::array{scale, home});
  return {indices_of(sources, kAny, nodes), indices_of(zones, nodes, sources.size()).data(), scale,
          home, ends};
}

void bind_balanced_prover(py::module_& module) {
  py::class_<BalancedProver>(module, "BalancedProver")
      .def(py::init([](const SparseMatrix& adjacency, const Array& node_weights, double least) {
             const double* weights = proof_weights(adjacency, node_weights);
             check_amounts(std::array{least, 0.5 - least});
             return without_gil([&] { return BalancedProver(adjacency, weights, least); });
           }),
           py::arg("adjacency"), array_arg("node_weights"), py::arg("least"))
      .def(
          "sums",
          [](const BalancedProver& prover, const Nodes& sources, const Nodes& zones, double scale,
             double home, const Nodes& parted, const Nodes& cells, const ArrayOf<float>& outer,
             const std::vector<InnerArrays>& inner) {
            const BalancedDemands given = demands_of(prover, sources, zones, scale, home, parted);
            const Index edges = prover.graph().edges();
            const CellRows rows = cells_of(cells, outer, inner, given.rows(), edges, edges);
            for (const InnerRows& cell : rows.inner) {
              require(cell.is_alone() || std::ranges::max(cell.members) < sources.size(),
                      "the last flow has a cell of its own");
            }
            return to_array(without_gil([&] { return prover.sums(given, rows); }));
          },
          array_arg("sources"), array_arg("zones"), py::arg("scale"), py::arg("home"),
          array_arg("parted"), array_arg("cells"), array_arg("outer"), array_arg("inner"))
      .def(
          "bound",
          [](const BalancedProver& prover, const Nodes& sources, const Nodes& zones, double scale,
             double home, const Nodes& parted, const Array& sums) {
            const BalancedDemands given = demands_of(prover, sources, zones, scale, home, parted);
            Array levels(sources.size());
            const double bound = prover.bound(
                given, vector_of(sums, prover.sums_size(given.rows())), levels.mutable_data());
            return std::pair(bound, levels);
          },
          array_arg("sources"), array_arg("zones"), py::arg("scale"), py::arg("home"),
          array_arg("parted"), array_arg("sums"));
}

}  // namespace

void bind_provers(py::module_& module) {
  bind_flow_prover(module);
  bind_balanced_prover(module);
}

}  // namespace fastfw::bindings
