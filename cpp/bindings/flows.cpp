#include "flows.hpp"

#include "flow/flow.hpp"

namespace fastfw::bindings {

namespace {

void bind_flow(py::module_& module) {
  flow_class<Flow>(module, "Flow")
      .def(
          "resume_flow",
          [](Flow& flow, Index landmark, const Array& along) {
            const std::span values(vector_of(along, flow.whole_edges()), along.size());
            require(std::ranges::all_of(values, [](double x) { return std::abs(x) < 1e30; }),
                    "a flow is not finite");
            without_gil([&] { flow.resume_flow(index_of(landmark, flow.rows()), values.data()); });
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
          [](Flow& flow, const Nodes& landmarks, double sharpness, double goal) {
            const auto order = indices_of(landmarks, kAny, flow.cells().count());
            check_positive(sharpness);
            return to_array(without_gil([&] { return flow.improve(order, sharpness, goal); }));
          },
          array_arg("landmarks"), py::arg("sharpness"), py::arg("goal") = 0.0)
      .def(
          "survey",
          [](Flow& flow, const Array& costs, Index samples, std::uint64_t seed) {
            const auto lengths = amounts_of(costs, flow.rows());
            require(samples > 0, "a number is not positive");
            const auto [blur, excess, detours] =
                without_gil([&] { return flow.survey(lengths, samples, seed); });
            return std::tuple(blur, excess, detours);
          },
          array_arg("costs"), py::arg("samples"), py::arg("seed"))
      .def("reference", &Flow::reference)
      .def(
          "costs",
          [](Flow& flow, double sharpness) {
            return to_array(without_gil([&] { return flow.costs(sharpness); }));
          },
          py::arg("sharpness"))
      .def(
          "dearest",
          [](Flow& flow, Index turns, double sharpness) {
            require(turns > 0, "a number is not positive");
            check_positive(sharpness);
            return to_array(without_gil([&] { return flow.dearest(turns, sharpness); }));
          },
          py::arg("turns"), py::arg("sharpness"))
      .def(
          "relieve",
          [](Flow& flow, Index turns, double sharpness, double goal) {
            require(turns > 0, "a number is not positive");
            check_positive(sharpness);
            return without_gil([&] { return flow.relieve(turns, sharpness, goal); });
          },
          py::arg("turns"), py::arg("sharpness"), py::arg("goal"))
      .def(
          "along",
          [](const Flow& flow, const Nodes& landmarks, const Nodes& edges) {
            const auto rows = indices_of(landmarks, kAny, flow.rows());
            const auto chosen = indices_of(edges, kAny, flow.whole_edges());
            ArrayOf<float> flows({std::ssize(rows), std::ssize(chosen)});
            float* out = flows.mutable_data();
            without_gil([&] { flow.write_flows(rows, chosen, out); });
            return flows;
          },
          array_arg("landmarks"), array_arg("edges"));
}

}  // namespace

void bind_flows(py::module_& module) {
  bind_landmark_flow(module);
  bind_flow(module);
  bind_elastic_flow(module);
  bind_provers(module);
}

}  // namespace fastfw::bindings
