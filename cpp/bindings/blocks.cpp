#include "flow/blocks.hpp"

#include <array>

#include "flows.hpp"

namespace fastfw::bindings {

namespace {

Blocks::Numbers numbers_of(const Blocks& blocks, const Nodes& cells) {
  return indices_of(cells, kAny, blocks.flow().blocks());
}

// A method that gives a vector.
template <class... Arguments>
auto measure(Vector (Blocks::*method)(Arguments...)) {
  return [method](Blocks& blocks, Arguments... arguments) {
    return to_array(without_gil([&] { return (blocks.*method)(arguments...); }));
  };
}

void bind_steps(py::class_<Blocks>& type) {
  type.def(
          "route",
          [](Blocks& blocks, const Nodes& cells) {
            const auto order = numbers_of(blocks, cells);
            without_gil([&] { blocks.route(order); });
          },
          array_arg("cells"))
      .def(
          "resume",
          [](Blocks& blocks, Index cell, const Array& outer,
             const std::optional<InnerArrays>& inner) {
            const Flow& flow = blocks.flow();
            const auto along = finite_numbers(outer, edges_of(flow));
            const InnerRows rows =
                inner ? inner_of(*inner, flow.cells().zones.count(), edges_of(flow)) : InnerRows{};
            without_gil([&] { blocks.resume(cell, along.data(), rows); });
          },
          py::arg("cell"), array_arg("outer"), array_arg("inner"))
      .def("follow_split", [](Blocks& blocks) { without_gil([&] { blocks.follow_split(); }); })
      .def(
          "update",
          [](Blocks& blocks, const Nodes& cells, Blocks::Freedom freedom, double goal) {
            const auto order = numbers_of(blocks, cells);
            return to_array(without_gil([&] { return blocks.update(order, freedom, goal); }));
          },
          array_arg("cells"), py::arg("freedom"), py::arg("goal") = 0.0)
      .def("electrify", [](Blocks& blocks) { without_gil([&] { blocks.electrify(); }); })
      .def("conserve", [](Blocks& blocks) { without_gil([&] { blocks.conserve(); }); })
      .def("gained", &Blocks::gained)
      .def(
          "extrapolate",
          [](Blocks& blocks, double momentum, double scale) {
            check_amounts(std::array{momentum, scale});
            without_gil([&] { blocks.extrapolate(momentum, scale); });
          },
          py::arg("momentum"), py::arg("scale"));
}

void bind_certificate_rows(py::class_<Blocks>& type) {
  type.def(
          "outer_rows",
          [](Blocks& blocks, const Nodes& cells, const Nodes& edges) {
            const auto rows = numbers_of(blocks, cells);
            const auto columns = indices_of(edges, kAny, edges_of(blocks.flow()));
            ArrayOf<float> flows({std::ssize(rows), std::ssize(columns)});
            float* out = flows.mutable_data();
            without_gil([&] { blocks.write_outer(rows, columns, out); });
            return flows;
          },
          array_arg("cells"), array_arg("edges"))
      .def(
          "inner_rows",
          [](Blocks& blocks, const Nodes& cells) {
            const auto chosen = numbers_of(blocks, cells);
            std::vector<InnerArrays> all;
            for (auto& rows : without_gil([&] { return blocks.inner_rows(chosen); })) {
              all.emplace_back(to_array(std::move(rows.members)), to_array(std::move(rows.shares)),
                               to_array(std::move(rows.starts)), to_array(std::move(rows.edges)),
                               to_array(std::move(rows.amounts)));
            }
            return all;
          },
          array_arg("cells"));
}

void bind_copies(py::class_<Blocks>& type) {
  type.def("held",
           [](const Blocks& blocks) {
             std::vector<std::int32_t> held;
             for (std::int32_t cell = 0; cell < blocks.flow().blocks(); ++cell) {
               if (!blocks.block(cell).empty()) held.push_back(cell);
             }
             return to_array(std::move(held));
           })
      .def(
          "block", [](const Blocks& blocks, Index cell) { return to_array(blocks.block(cell)); },
          py::arg("cell"))
      .def(
          "hold",
          [](Blocks& blocks, Index cell, const Array& block) {
            const auto values = finite_numbers(block, block.size());
            blocks.hold(cell, {values.begin(), values.end()});
          },
          py::arg("cell"), array_arg("block"))
      .def(
          "shorten",
          [](Blocks& blocks, Index cell, const Array& before, double step) {
            require(step >= 0 && step <= 1, "a step is not between 0 and 1");
            blocks.shorten(cell, finite_numbers(before, before.size()), step);
          },
          py::arg("cell"), array_arg("before"), py::arg("step"))
      .def("sum_loads", [](Blocks& blocks) { without_gil([&] { blocks.sum_loads(); }); });
}

}  // namespace

void bind_blocks(py::module_& module) {
  py::enum_<Blocks::Freedom>(module, "Freedom")
      .value("ROUTES", Blocks::Freedom::kRoutes)
      .value("DELIVERIES", Blocks::Freedom::kDeliveries)
      .value("LEVELS", Blocks::Freedom::kLevels);
  py::class_<Blocks> type(module, "Blocks");
  type.def(py::init<Flow&>(), py::arg("flow"), py::keep_alive<1, 2>())
      .def(
          "costs_under",
          [](Blocks& blocks, const Array& lengths) {
            const auto given = amounts_of(lengths, blocks.flow().graph().edges());
            return to_array(
                without_gil([&] { return blocks.costs_under({given.begin(), given.end()}); }));
          },
          array_arg("lengths"))
      .def("costs", measure(&Blocks::costs), py::arg("sharpness"))
      .def("overloads", measure(&Blocks::overloads))
      .def("values", measure(&Blocks::values))
      .def("take_summed_lengths", measure(&Blocks::take_summed_lengths));
  bind_steps(type);
  bind_certificate_rows(type);
  bind_copies(type);
}

}  // namespace fastfw::bindings
