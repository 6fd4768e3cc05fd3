#include "flows.hpp"

#include "flow/flow.hpp"
#include "flow/proof.hpp"

namespace fastfw::bindings {

namespace {

void bind_landmark_flow(py::module_& module) {
  py::class_<LandmarkFlow>(module, "LandmarkFlow")
      .def(
          "place",
          [](LandmarkFlow& flow, const ArrayOf<bool>& side, double floor, Index least, Index most,
             std::uint64_t seed) {
            const bool* inside = vector_of(side, nodes_of(flow));
            without_gil([&] { flow.place(inside, floor, least, most, seed); });
          },
          array_arg("side"), py::arg("floor"), py::arg("least"), py::arg("most"), py::arg("seed"))
      .def(
          "resume",
          [](LandmarkFlow& flow, const Nodes& sources, const Nodes& cells) {
            flow.resume(indices_of(sources, kAny, nodes_of(flow)),
                        indices_of(cells, nodes_of(flow), sources.size()).data());
          },
          array_arg("sources"), array_arg("cells"))
      .def(
          "route",
          [](LandmarkFlow& flow, const Nodes& landmarks, double sharpness) {
            const auto order = indices_of(landmarks, kAny, flow.cells().count());
            check_positive(sharpness);
            without_gil([&] { flow.route(order, sharpness); });
          },
          array_arg("landmarks"), py::arg("sharpness"))
      .def(
          "distances",
          [](LandmarkFlow& flow, Index count, std::uint64_t seed) {
            require(count > 0, "a number is not positive");
            return to_array(without_gil([&] { return flow.distances(count, seed); }),
                            {count, nodes_of(flow)});
          },
          py::arg("count"), py::arg("seed"))
      .def("sources",
           [](const LandmarkFlow& flow) {
             std::vector<Node> sources = flow.cells().sources;
             for (Node& source : sources) source = flow.trunk().whole_nodes[source];
             return to_array(std::move(sources));
           })
      .def("cells",
           [](const LandmarkFlow& flow) {
             require(flow.cells().count() > 0, "there are no landmarks yet");
             std::vector<Node> cells = flow.trunk().node_of;
             for (Node& cell : cells) cell = flow.cells().owner[cell];
             return to_array(std::move(cells));
           })
      .def("weights", [](const LandmarkFlow& flow) { return to_array(flow.cells().weights); })
      .def("congestion", &LandmarkFlow::congestion)
      .def("size", [](const LandmarkFlow& flow) {
        return std::pair(flow.trunk().graph.nodes(), flow.trunk().graph.edges());
      });
}

void bind_flow(py::module_& module) {
  flow_class<Flow>(module, "Flow")
      .def(
          "resume_flow",
          [](Flow& flow, Index landmark, const Array& along) {
            require(landmark >= 0 && landmark < flow.cells().count(), "an index is out of range");
            const std::span values(vector_of(along, flow.whole_edges()), along.size());
            require(std::ranges::all_of(values, [](double x) { return std::abs(x) < 1e30; }),
                    "a flow is not finite");
            without_gil([&] { flow.resume_flow(landmark, values.data()); });
          },
          py::arg("landmark"), array_arg("flow"))
      .def(
          "split",
          [](Flow& flow, const ArrayOf<bool>& side, double floor, Index most, std::uint64_t seed) {
            const bool* inside = vector_of(side, nodes_of(flow));
            without_gil([&] { flow.split(inside, floor, most, seed); });
          },
          array_arg("side"), py::arg("floor"), py::arg("most"), py::arg("seed"))
      .def(
          "improve",
          [](Flow& flow, const Nodes& landmarks, double sharpness) {
            const auto order = indices_of(landmarks, kAny, flow.cells().count());
            check_positive(sharpness);
            return to_array(without_gil([&] { return flow.improve(order, sharpness); }));
          },
          array_arg("landmarks"), py::arg("sharpness"))
      .def(
          "survey",
          [](Flow& flow, Index samples, std::uint64_t seed) {
            require(samples > 0, "a number is not positive");
            const auto [blur, excess, detours] =
                without_gil([&] { return flow.survey(samples, seed); });
            return std::tuple(blur, excess, detours);
          },
          py::arg("samples"), py::arg("seed"))
      .def(
          "costs",
          [](Flow& flow, double sharpness) {
            return to_array(without_gil([&] { return flow.costs(sharpness); }));
          },
          py::arg("sharpness"))
      .def(
          "along",
          [](const Flow& flow, const Nodes& edges) {
            const auto chosen = indices_of(edges, kAny, flow.whole_edges());
            ArrayOf<float> flows({flow.cells().count(), std::ssize(chosen)});
            float* out = flows.mutable_data();
            without_gil([&] { flow.write_flows(chosen, out); });
            return flows;
          },
          array_arg("edges"));
}

void bind_prover(py::module_& module) {
  py::class_<FlowProver>(module, "FlowProver")
      .def(py::init([](const SparseMatrix& adjacency, const Array& node_weights) {
             const double* weights = network_weights(adjacency, node_weights);
             return without_gil([&] { return FlowProver(adjacency, weights); });
           }),
           py::arg("adjacency"), array_arg("node_weights"))
      .def(
          "congestion",
          [](const FlowProver& prover, const Nodes& sources, const Nodes& cells,
             const ArrayOf<float>& flows) {
            const Index nodes = prover.graph().nodes();
            const auto landmarks = indices_of(sources, kAny, nodes);
            const auto owners = indices_of(cells, nodes, sources.size());
            const auto rows = matrix_of(flows, sources.size(), std::ssize(prover.chords()));
            return without_gil([&] { return prover.congestion(landmarks, owners.data(), rows); });
          },
          array_arg("sources"), array_arg("cells"), array_arg("flows"))
      .def("tails", [](const FlowProver& prover) { return to_array(prover.graph().tails); })
      .def("heads", [](const FlowProver& prover) { return to_array(prover.graph().heads); })
      .def("shares", [](const FlowProver& prover) { return to_array(prover.shares()); })
      .def("chords", [](const FlowProver& prover) { return to_array(prover.chords()); })
      .def("branches", [](const FlowProver& prover) { return to_array(prover.branches()); })
      .def("order", [](const FlowProver& prover) { return to_array(prover.order()); });
}

}  // namespace

void bind_flows(py::module_& module) {
  bind_landmark_flow(module);
  bind_flow(module);
  bind_elastic_flow(module);
  bind_prover(module);
}

}  // namespace fastfw::bindings
