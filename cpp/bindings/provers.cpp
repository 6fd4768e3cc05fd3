#include <array>

#include "flow/balanced_proof.hpp"
#include "flow/proof.hpp"
#include "flows.hpp"

namespace fastfw::bindings {

namespace {

void bind_flow_sums(py::module_& module) {
  py::class_<FlowSums>(module, "FlowSums")
      .def(py::init([](const Array& shares, const Nodes& order, const Nodes& parents,
                       const Nodes& ends) {
             const Index nodes = shares.size();
             indices_of(order, nodes, nodes);
             indices_of(parents, nodes, nodes);
             indices_of(ends, ends.size() / 2 * 2, nodes);
             return FlowSums(copy_of(shares), copy_of(order), copy_of(parents), copy_of(ends));
           }),
           array_arg("shares"), array_arg("order"), array_arg("parents"), array_arg("ends"))
      .def(
          "sums",
          [](const FlowSums& tree, const Nodes& sources, const Nodes& cells, const Nodes& landmarks,
             const ArrayOf<float>& flows) {
            const Index nodes = tree.nodes();
            const auto starts = indices_of(sources, kAny, nodes);
            const auto owners = indices_of(cells, nodes, sources.size());
            const auto chosen = indices_of(landmarks, kAny, sources.size());
            const auto rows = matrix_of(flows, landmarks.size(), tree.chord_count());
            return to_array(
                without_gil([&] { return tree.sums(starts, owners.data(), chosen, rows); }));
          },
          array_arg("sources"), array_arg("cells"), array_arg("landmarks"), array_arg("flows"))
      .def("shares", [](const FlowSums& tree) { return to_array(tree.shares()); })
      .def("order", [](const FlowSums& tree) { return to_array(tree.order()); })
      .def("parents", [](const FlowSums& tree) { return to_array(tree.parents()); })
      .def("ends", [](const FlowSums& tree) { return to_array(tree.ends()); });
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
          [](const FlowProver& prover, const Nodes& sources, const Nodes& cells,
             const Array& sums) {
            const Index nodes = prover.graph().nodes();
            return prover.congestion(indices_of(sources, kAny, nodes),
                                     indices_of(cells, nodes, sources.size()).data(),
                                     vector_of(sums, prover.sums_size(sources.size())));
          },
          array_arg("sources"), array_arg("cells"), array_arg("sums"))
      .def("tails", [](const FlowProver& prover) { return to_array(prover.graph().tails); })
      .def("heads", [](const FlowProver& prover) { return to_array(prover.graph().heads); })
      .def("chords", [](const FlowProver& prover) { return to_array(prover.chords()); })
      .def("branches", [](const FlowProver& prover) { return to_array(prover.branches()); });
}

BalancedDemands demands_of(const BalancedProver& prover, const Nodes& sources, const Nodes& cells,
                           double scale, double home, const Nodes& parted) {
  const Index nodes = prover.graph().nodes();
  const auto ends = indices_of(parted, kAny, nodes);
  require(ends.empty() || (ends.size() == 2 && ends[0] != ends[1]), "a cut parts two nodes");
  check_amounts(std::array{scale, home});
  return {indices_of(sources, kAny, nodes), indices_of(cells, nodes, sources.size()).data(), scale,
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
          [](const BalancedProver& prover, const Nodes& sources, const Nodes& cells, double scale,
             double home, const Nodes& parted, const Nodes& landmarks,
             const ArrayOf<float>& flows) {
            const BalancedDemands given = demands_of(prover, sources, cells, scale, home, parted);
            const auto chosen = indices_of(landmarks, kAny, given.rows());
            const auto rows = matrix_of(flows, landmarks.size(), prover.graph().edges());
            return to_array(without_gil([&] { return prover.sums(given, chosen, rows); }));
          },
          array_arg("sources"), array_arg("cells"), py::arg("scale"), py::arg("home"),
          array_arg("parted"), array_arg("landmarks"), array_arg("flows"))
      .def(
          "bound",
          [](const BalancedProver& prover, const Nodes& sources, const Nodes& cells, double scale,
             double home, const Nodes& parted, const Array& sums) {
            const BalancedDemands given = demands_of(prover, sources, cells, scale, home, parted);
            Array levels(sources.size());
            const double bound = prover.bound(
                given, vector_of(sums, prover.sums_size(given.rows())), levels.mutable_data());
            return std::pair(bound, levels);
          },
          array_arg("sources"), array_arg("cells"), py::arg("scale"), py::arg("home"),
          array_arg("parted"), array_arg("sums"));
}

}  // namespace

void bind_provers(py::module_& module) {
  bind_flow_prover(module);
  bind_balanced_prover(module);
}

}  // namespace fastfw::bindings
