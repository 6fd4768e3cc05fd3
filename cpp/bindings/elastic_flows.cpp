#include <array>

#include "flow/elastic_flow.hpp"
#include "flows.hpp"

namespace fastfw::bindings {

namespace {

const float* finite_flow(const ArrayOf<float>& along, Index edges) {
  const std::span values(vector_of(along, edges), along.size());
  require(std::ranges::all_of(values, [](float x) { return std::isfinite(x); }),
          "a flow is not finite");
  return values.data();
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
            const auto values = amounts_of(levels, flow.cells().count());
            check_amounts(std::array{least, most - least, home, scale});
            flow.offer({least, most, home}, scale, values);
          },
          py::arg("least"), py::arg("most"), py::arg("home"), py::arg("scale"), array_arg("levels"))
      .def(
          "resume_flow",
          [](ElasticFlow& flow, Index landmark, const ArrayOf<float>& along) {
            flow.resume_flow(index_of(landmark, flow.cells().count()),
                             finite_flow(along, flow.whole_edges()));
          },
          py::arg("landmark"), array_arg("flow"))
      .def(
          "resume_crossing",
          [](ElasticFlow& flow, Index from, Index to, const ArrayOf<float>& along) {
            flow.resume_crossing(index_of(from, nodes_of(flow)), index_of(to, nodes_of(flow)),
                                 finite_flow(along, flow.whole_edges()));
          },
          py::arg("source"), py::arg("sink"), array_arg("flow"))
      .def("values",
           [](ElasticFlow& flow) { return to_array(without_gil([&] { return flow.values(); })); })
      .def(
          "assess",
          [](ElasticFlow& flow, const Array& values, double sharpness) {
            const auto given = finite_numbers(values, flow.rows());
            check_positive(sharpness);
            return without_gil([&] { return flow.assess(given, sharpness); });
          },
          array_arg("values"), py::arg("sharpness"))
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
      .def(
          "flows",
          [](ElasticFlow& flow, const Nodes& landmarks) {
            const auto rows = indices_of(landmarks, kAny, flow.rows());
            ArrayOf<float> flows({std::ssize(rows), flow.whole_edges()});
            float* out = flows.mutable_data();
            without_gil([&] { flow.write_flows(rows, out); });
            return flows;
          },
          array_arg("landmarks"))
      .def(
          "separations",
          [](ElasticFlow& flow, Index node) {
            return to_array(flow.separations(index_of(node, nodes_of(flow))));
          },
          py::arg("node"))
      .def("terms",
           [](ElasticFlow& flow) {
             return std::pair(to_array(flow.common_terms()),
                              to_array(flow.own_terms(), {flow.rows(), ElasticFlow::kOwnTerms}));
           })
      .def(
          "agree",
          [](ElasticFlow& flow, const Array& common, const Array& own) {
            const ConstMatrix rows = matrix_of(own, flow.rows(), ElasticFlow::kOwnTerms);
            check_amounts({rows.data, static_cast<std::size_t>(rows.size())});
            flow.agree(amounts_of(common, ElasticFlow::kCommonTerms).data(), rows.data);
          },
          array_arg("common"), array_arg("own"))
      .def("gained", &ElasticFlow::gained)
      .def("sharpness", &ElasticFlow::sharpness)
      .def("reference", &ElasticFlow::reference)
      .def("levels", [](const ElasticFlow& flow) { return to_array(flow.levels()); })
      .def("scale", &ElasticFlow::scale);
}

}  // namespace fastfw::bindings
