#include "flow/joint_step.hpp"
#include "flow/rise.hpp"
#include "flows.hpp"

namespace fastfw::bindings {

namespace {

Index edges_of(const LandmarkFlow& flow) { return flow.trunk().graph.edges(); }

void bind_lengths(py::class_<LandmarkFlow>& type) {
  type.def("take_summed_lengths",
           [](LandmarkFlow& flow) { return to_array(flow.take_summed_lengths()); })
      .def(
          "renew_mean_lengths",
          [](LandmarkFlow& flow, const Array& sums) {
            flow.renew_mean_lengths(amounts_of(sums, edges_of(flow)));
          },
          array_arg("sums"))
      .def("mean_lengths", [](const LandmarkFlow& flow) { return to_array(flow.mean_lengths()); })
      .def(
          "flow_lengths",
          [](LandmarkFlow& flow, const Array& lengths) {
            const auto given = amounts_of(lengths, edges_of(flow));
            return to_array(without_gil([&] { return flow.flow_lengths(given); }));
          },
          array_arg("lengths"));
}

void bind_sharing(py::class_<LandmarkFlow>& type) {
  type.def("held",
           [](const LandmarkFlow& flow) {
             std::vector<std::int32_t> held;
             for (std::int32_t landmark = 0; landmark < flow.rows(); ++landmark) {
               if (!flow.flow_of(landmark).empty()) held.push_back(landmark);
             }
             return to_array(std::move(held));
           })
      .def(
          "flow_of",
          [](const LandmarkFlow& flow, Index landmark) {
            return to_array(flow.flow_of(index_of(landmark, flow.rows())));
          },
          py::arg("landmark"))
      .def(
          "hold",
          [](LandmarkFlow& flow, Index landmark, const Array& along) {
            const auto values = finite_numbers(along, along.size() == 0 ? 0 : edges_of(flow));
            flow.hold(index_of(landmark, flow.rows()), {values.begin(), values.end()});
          },
          py::arg("landmark"), array_arg("flow"))
      .def(
          "shorten",
          [](LandmarkFlow& flow, Index landmark, const Array& before, double step) {
            require(step >= 0 && step <= 1, "a step is not between 0 and 1");
            flow.shorten(index_of(landmark, flow.rows()), finite_numbers(before, edges_of(flow)),
                         step);
          },
          py::arg("landmark"), array_arg("before"), py::arg("step"))
      .def("loads", [](const LandmarkFlow& flow) { return to_array(flow.loads()); })
      .def("sum_loads", [](LandmarkFlow& flow) { without_gil([&] { flow.sum_loads(); }); })
      .def(
          "set_loads",
          [](LandmarkFlow& flow, const Array& loads, double crowding) {
            check_positive(crowding);
            flow.set_loads(finite_numbers(loads, edges_of(flow)), crowding);
          },
          array_arg("loads"), py::arg("crowding"))
      .def(
          "follow_split",
          [](LandmarkFlow& flow, const Nodes& sources, const Nodes& cells) {
            const auto landmarks = indices_of(sources, kAny, nodes_of(flow));
            const auto owners = indices_of(cells, nodes_of(flow), sources.size());
            without_gil([&] { flow.follow_split(landmarks, owners.data()); });
          },
          array_arg("sources"), array_arg("cells"))
      .def(
          "joint_step",
          [](const LandmarkFlow& flow, const Array& rise, double gain, double sharpness,
             double reference) {
            const auto rises = finite_numbers(rise, edges_of(flow));
            return without_gil([&] {
              return joint_step(flow.trunk().graph.capacities, flow.loads(), rises, gain, sharpness,
                                reference);
            });
          },
          array_arg("rise"), py::arg("gain"), py::arg("sharpness"), py::arg("reference"));
}

void bind_rises(py::module_& module) {
  module.def(
      "pack_rise",
      [](const Array& rise) {
        auto [is_changed, amounts] = pack_rise(span_of(rise));
        return std::pair(to_array(std::move(is_changed)), to_array(std::move(amounts)));
      },
      array_arg("rise"));
  module.def(
      "add_rise",
      [](const ArrayOf<std::uint8_t>& is_changed, const ArrayOf<float>& amounts, Array& loads) {
        const std::size_t edges = span_of(loads).size();
        add_rise(span_of(is_changed), span_of(amounts), {loads.mutable_data(), edges});
      },
      array_arg("is_changed"), array_arg("amounts"), array_arg("loads"));
}

}  // namespace

void bind_landmark_flow(py::module_& module) {
  bind_rises(module);
  py::class_<LandmarkFlow> type(module, "LandmarkFlow");
  bind_lengths(type);
  bind_sharing(type);
  type.def(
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
      .def("rows", &LandmarkFlow::rows)
      .def("congestion", &LandmarkFlow::congestion)
      .def("size", [](const LandmarkFlow& flow) {
        return std::pair(flow.trunk().graph.nodes(), flow.trunk().graph.edges());
      });
}

}  // namespace fastfw::bindings
