#include <array>

#include "flow/balanced_proof.hpp"
#include "flow/elastic_flow.hpp"
#include "flows.hpp"

namespace fastfw::bindings {

namespace {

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

}  // namespace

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

}  // namespace fastfw::bindings
