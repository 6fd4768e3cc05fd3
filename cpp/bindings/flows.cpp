#include "flows.hpp"

#include <array>
#include <memory>

#include "flow/rise.hpp"

namespace fastfw::bindings {

namespace {

using Side = ArrayOf<bool>;

Goal goal_of(const Flow& flow, const Side& side, double congestion, Index most) {
  return flow.goal(vector_of(side, nodes_of(flow)), congestion, most);
}

auto as_tuple(Flow::Gap gap) { return std::tuple(gap.smoothing, gap.aggregation, gap.rest); }

void bind_cells(py::class_<Flow>& type) {
  type.def(
          "place",
          [](Flow& flow, const Side& side, double congestion, Index most, Index least,
             bool is_grouped, std::uint64_t seed) {
            const Goal goal = goal_of(flow, side, congestion, most);
            without_gil([&] { flow.place(goal, least, is_grouped, seed); });
          },
          array_arg("side"), py::arg("congestion"), py::arg("most"), py::arg("least"),
          py::arg("is_grouped"), py::arg("seed"))
      .def(
          "split",
          [](Flow& flow, const Side& side, double congestion, Index most, Index samples,
             std::uint64_t seed) {
            const Goal goal = goal_of(flow, side, congestion, most);
            without_gil([&] { flow.split(goal, samples, seed); });
          },
          array_arg("side"), py::arg("congestion"), py::arg("most"), py::arg("samples"),
          py::arg("seed"))
      .def(
          "take_cells",
          [](Flow& flow, const Nodes& sources, const Nodes& zones, const Nodes& cells,
             bool is_split) {
            require(sources.size() > 0, "there is no source");
            const auto nodes = indices_of(sources, kAny, nodes_of(flow));
            const auto owners = indices_of(zones, nodes_of(flow), sources.size());
            const auto grouping = indices_of(cells, sources.size(), sources.size());
            without_gil([&] { flow.take_cells(nodes, owners.data(), grouping, is_split); });
          },
          array_arg("sources"), array_arg("zones"), array_arg("cells"), py::arg("is_split") = false)
      .def("sources",
           [](const Flow& flow) {
             std::vector<Node> sources = flow.cells().zones.sources;
             for (Node& source : sources) source = flow.contracted().whole_nodes[source];
             return to_array(std::move(sources));
           })
      .def("zones",
           [](const Flow& flow) {
             const std::vector<std::int32_t>& owner = flow.cells().zones.owner;
             std::vector<Node> zones = flow.contracted().node_of;
             for (Node& zone : zones) zone = owner[zone];
             return to_array(std::move(zones));
           })
      .def("cells", [](const Flow& flow) { return to_array(flow.cells().of_zone); })
      .def("weights",
           [](const Flow& flow) {
             Vector weights;
             for (const Cell& cell : flow.cells().all) weights.push_back(cell.weight);
             return to_array(std::move(weights));
           })
      .def("entries",
           [](const Flow& flow) {
             Index entries = 0;
             for (Index n = 0; n < flow.blocks(); ++n) entries += flow.cell(n).size();
             return entries;
           })
      .def("are_apart", [](const Flow& flow) { return flow.cells().are_apart(); })
      .def("blocks", &Flow::blocks)
      .def("size",
           [](const Flow& flow) { return std::pair(flow.graph().nodes(), flow.graph().edges()); });
}

void bind_demands(py::class_<Flow>& type) {
  type.def(
          "make_elastic",
          [](Flow& flow, double least, double home, double scale, const Array& levels) {
            check_amounts(std::array{least, 0.5 - least, home, scale});
            flow.make_elastic(least, home, scale, amounts_of(levels, flow.cells().count()));
          },
          py::arg("least"), py::arg("home"), py::arg("scale"), array_arg("levels"))
      .def(
          "part",
          [](Flow& flow, Index source, Index sink) {
            flow.part(index_of(source, nodes_of(flow)), index_of(sink, nodes_of(flow)));
          },
          py::arg("source"), py::arg("sink"))
      .def(
          "assess",
          [](Flow& flow, const Array& values) {
            const auto given = finite_numbers(values, flow.blocks());
            return without_gil([&] { return flow.assess(given); });
          },
          array_arg("values"))
      .def("levels", [](const Flow& flow) { return to_array(flow.terms.levels); })
      .def("rounding", [](const Flow& flow) { return flow.terms.rounding(); })
      .def("scale", [](const Flow& flow) { return flow.terms.scale; })
      .def_property(
          "sharpness", [](const Flow& flow) { return flow.terms.sharpness; },
          [](Flow& flow, double sharpness) {
            check_positive(sharpness);
            flow.terms.sharpness = sharpness;
          })
      .def("terms",
           [](Flow& flow) {
             Vector common;
             Vector own;
             for (const double* term : flow.terms.common()) common.push_back(*term);
             const Index columns =
                 flow.terms.is_elastic() ? flow.blocks() : 0;  // or they never change
             for (const Vector* row : flow.terms.own())
               own.insert(own.end(), row->begin(), row->begin() + columns);
             return std::pair(to_array(std::move(common)),
                              to_array(std::move(own), {std::ssize(flow.terms.own()), columns}));
           })
      .def(
          "agree",
          [](Flow& flow, const Array& common, const Array& own) {
            const double* terms = vector_of(common, std::ssize(flow.terms.common()));
            const ConstMatrix rows =
                matrix_of(own, std::ssize(flow.terms.own()), own.size() > 0 ? flow.blocks() : 0);
            require(std::ranges::all_of(span_of(common), [](double x) { return x >= 0; }),
                    "a number is negative");
            check_amounts({rows.data, static_cast<std::size_t>(rows.size())});
            for (double* term : flow.terms.common()) *term = *terms++;
            for (Index n = 0; Vector* row : flow.terms.own())
              std::copy_n(rows[n++], rows.columns, row->begin());
          },
          array_arg("common"), array_arg("own"));
}

void bind_lengths(py::class_<Flow>& type) {
  type.def(
          "renew_mean_lengths",
          [](Flow& flow, const Array& sums) {
            flow.renew_mean_lengths(amounts_of(sums, flow.graph().edges()));
          },
          array_arg("sums"))
      .def("mean_lengths", [](const Flow& flow) { return to_array(flow.mean_lengths()); })
      .def(
          "distances",
          [](Flow& flow, Index count, std::uint64_t seed) {
            require(count > 0, "a number is not positive");
            return to_array(without_gil([&] { return flow.distances(count, seed); }),
                            {count, nodes_of(flow)});
          },
          py::arg("count"), py::arg("seed"))
      .def(
          "separations",
          [](Flow& flow, Index node) {
            return to_array(flow.separations(index_of(node, nodes_of(flow))));
          },
          py::arg("node"))
      .def(
          "decompose_gap",
          [](Flow& flow, const Array& costs, Index samples, std::uint64_t seed) {
            const auto lengths = amounts_of(costs, flow.blocks());
            require(samples > 0, "a number is not positive");
            return as_tuple(
                without_gil([&] { return flow.decompose_gap(lengths, samples, seed); }));
          },
          array_arg("costs"), py::arg("samples"), py::arg("seed"))
      .def("decompose_elastic_gap", [](Flow& flow) {
        return as_tuple(without_gil([&] { return flow.decompose_elastic_gap(); }));
      });
}

void bind_loads(py::class_<Flow>& type) {
  type.def("loads", [](const Flow& flow) { return to_array(flow.loads); })
      .def(
          "set_loads",
          [](Flow& flow, const Array& loads, double crowding) {
            check_positive(crowding);
            flow.set_loads(finite_numbers(loads, flow.graph().edges()), crowding);
          },
          array_arg("loads"), py::arg("crowding") = 1.0)
      .def("congestion", &Flow::congestion)
      .def(
          "joint_step",
          [](Flow& flow, const Array& rise, double gain) {
            const auto rises = finite_numbers(rise, flow.graph().edges());
            return without_gil([&] { return flow.joint_step(rises, gain); });
          },
          array_arg("rise"), py::arg("gain"));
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

void bind_flows(py::module_& module) {
  py::class_<Flow> type(module, "Flow");
  type.def(py::init([](const SparseMatrix& adjacency, const Array& mass, double floor,
                       const Nodes& kept) {
             const double* weights = network_weights(adjacency, mass);
             const auto nodes = indices_of(kept, kAny, adjacency.order());
             check_positive(floor);
             return without_gil(
                 [&] { return std::make_unique<Flow>(adjacency, weights, floor, nodes); });
           }),
           py::arg("adjacency"), array_arg("mass"), py::arg("floor"), array_arg("kept"));
  bind_cells(type);
  bind_demands(type);
  bind_lengths(type);
  bind_loads(type);
  bind_rises(module);
  bind_blocks(module);
  bind_provers(module);
}

}  // namespace fastfw::bindings
