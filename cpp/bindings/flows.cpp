#include <algorithm>
#include <array>
#include <memory>

#include "arrays.hpp"
#include "flow/balanced_proof.hpp"
#include "flow/elastic_flow.hpp"
#include "flow/flow.hpp"
#include "flow/proof.hpp"

namespace fastfw::bindings {

namespace {

std::span<const std::int32_t> indices_of(const Nodes& array, Index size, Index limit) {
  const std::span indices(vector_of(array, size == kAny ? array.size() : size), array.size());
  require(std::ranges::all_of(indices, [&](Index n) { return n >= 0 && n < limit; }),
          "an index is out of range");
  return indices;
}

bool all_positive(std::span<const double> values) {
  return std::ranges::all_of(values,
                             [](double value) { return value > 0 && std::isfinite(value); });
}

const double* network_weights(const SparseMatrix& adjacency, const Array& mass) {
  const double* weights = vector_of(mass, adjacency.order());
  require(adjacency.order() >= 2 && all_positive(adjacency.values) &&
              all_positive({weights, weights + adjacency.order()}),
          "a flow needs two nodes, and positive weights on nodes and edges");
  return weights;
}

Index nodes_of(const LandmarkFlow& flow) { return std::ssize(flow.trunk().node_of); }

void check_positive(double value) {
  require(all_positive({&value, 1}), "a number is not positive");
}

template <class Kind>
py::class_<Kind, LandmarkFlow> flow_class(py::module_& module, const char* name) {
  py::class_<Kind, LandmarkFlow> type(module, name);
  type.def(py::init([](const SparseMatrix& adjacency, const Array& mass, double floor,
                       const Nodes& kept) {
             const double* weights = network_weights(adjacency, mass);
             const auto nodes = indices_of(kept, kAny, adjacency.order());
             check_positive(floor);
             return without_gil(
                 [&] { return std::make_unique<Kind>(adjacency, weights, floor, nodes); });
           }),
           py::arg("adjacency"), array_arg("mass"), py::arg("floor"), array_arg("kept"));
  return type;
}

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

void check_amounts(std::span<const double> values) {
  require(std::ranges::all_of(values, [](double x) { return x >= 0 && x < 1e200; }),
          "a number is negative or not finite");
}

const float* finite_flow(const ArrayOf<float>& along, Index edges) {
  const std::span values(vector_of(along, edges), along.size());
  require(std::ranges::all_of(values, [](float x) { return std::isfinite(x); }),
          "a flow is not finite");
  return values.data();
}

Node node_of(Index node, Index nodes) {
  require(node >= 0 && node < nodes, "an index is out of range");
  return static_cast<Node>(node);
}

void bind_elastic_flow(py::module_& module) {
  py::enum_<ElasticFlow::Freedom>(module, "Freedom")
      .value("ROUTES", ElasticFlow::Freedom::kRoutes)
      .value("DELIVERIES", ElasticFlow::Freedom::kDeliveries)
      .value("LEVELS", ElasticFlow::Freedom::kLevels);
  flow_class<ElasticFlow>(module, "ElasticFlow")
      .def(
          "offer",
          [](ElasticFlow& flow, double least, double most, double home, double scale,
             const Array& levels) {
            const std::span values(vector_of(levels, flow.cells().count()), levels.size());
            check_amounts(values);
            check_amounts(std::array{least, most - least, home, scale});
            flow.offer({least, most, home}, scale, values);
          },
          py::arg("least"), py::arg("most"), py::arg("home"), py::arg("scale"), array_arg("levels"))
      .def(
          "resume_flow",
          [](ElasticFlow& flow, Index landmark, const ArrayOf<float>& along) {
            flow.resume_flow(node_of(landmark, flow.cells().count()),
                             finite_flow(along, flow.whole_edges()));
          },
          py::arg("landmark"), array_arg("flow"))
      .def(
          "resume_crossing",
          [](ElasticFlow& flow, Index from, Index to, const ArrayOf<float>& along) {
            flow.resume_crossing(node_of(from, nodes_of(flow)), node_of(to, nodes_of(flow)),
                                 finite_flow(along, flow.whole_edges()));
          },
          py::arg("source"), py::arg("sink"), array_arg("flow"))
      .def(
          "assess",
          [](ElasticFlow& flow, double sharpness) {
            check_positive(sharpness);
            return without_gil([&] { return flow.assess(sharpness); });
          },
          py::arg("sharpness"))
      .def(
          "improve",
          [](ElasticFlow& flow, const Nodes& landmarks, ElasticFlow::Freedom freedom,
             double rounding) {
            const auto order = indices_of(landmarks, kAny, flow.rows());
            check_amounts({&rounding, 1});
            return to_array(without_gil([&] { return flow.improve(order, freedom, rounding); }));
          },
          array_arg("landmarks"), py::arg("freedom"), py::arg("rounding"))
      .def("overcharges",
           [](ElasticFlow& flow) {
             return to_array(without_gil([&] { return flow.overcharges(); }));
           })
      .def(
          "extrapolate",
          [](ElasticFlow& flow, double momentum, double scale) {
            check_amounts(std::array{momentum, scale});
            without_gil([&] { flow.extrapolate(momentum, scale); });
          },
          py::arg("momentum"), py::arg("scale"))
      .def("survey",
           [](ElasticFlow& flow) {
             const auto [blur, leak, violation] = without_gil([&] { return flow.survey(); });
             return std::tuple(blur, leak, violation);
           })
      .def(
          "split",
          [](ElasticFlow& flow, const ArrayOf<bool>& side, Index most, double leak_weight,
             Index samples, std::uint64_t seed) {
            const bool* inside = vector_of(side, nodes_of(flow));
            check_amounts({&leak_weight, 1});
            without_gil([&] { flow.split(inside, most, leak_weight, samples, seed); });
          },
          array_arg("side"), py::arg("most"), py::arg("leak_weight"), py::arg("samples"),
          py::arg("seed"))
      .def("flows",
           [](ElasticFlow& flow) {
             ArrayOf<float> flows({flow.rows(), flow.whole_edges()});
             float* out = flows.mutable_data();
             without_gil([&] { flow.write_flows(out); });
             return flows;
           })
      .def(
          "separations",
          [](ElasticFlow& flow, Index node) {
            return to_array(flow.separations(node_of(node, nodes_of(flow))));
          },
          py::arg("node"))
      .def("levels", [](const ElasticFlow& flow) { return to_array(flow.levels()); })
      .def("scale", &ElasticFlow::scale);

  module.def(
      "balanced_bound",
      [](const SparseMatrix& adjacency, const Array& node_weights, double least,
         const Nodes& sources, const Nodes& cells, double scale, double home,
         const ArrayOf<float>& flows, const Nodes& parted) {
        const double* weights = network_weights(adjacency, node_weights);
        const EdgeList graph(adjacency);
        const auto ends = indices_of(parted, kAny, graph.nodes());
        const bool crossing = ends.size() == 2 && ends[0] != ends[1];
        require(crossing || ends.empty(), "a cut parts two nodes");
        check_amounts(std::array{least, 0.5 - least, scale, home});
        const BalancedFlows given{
            indices_of(sources, kAny, graph.nodes()),
            indices_of(cells, graph.nodes(), sources.size()).data(),
            scale,
            home,
            matrix_of(flows, sources.size() + (crossing ? 1 : 0), graph.edges()),
            crossing ? ends[0] : -1,
            crossing ? ends[1] : -1};
        Array levels(sources.size());
        double* out = levels.mutable_data();
        return std::pair(
            without_gil([&] { return balanced_bound(graph, weights, least, given, out); }), levels);
      },
      py::arg("adjacency"), array_arg("node_weights"), py::arg("least"), array_arg("sources"),
      array_arg("cells"), py::arg("scale"), py::arg("home"), array_arg("flows"),
      array_arg("parted"));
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
