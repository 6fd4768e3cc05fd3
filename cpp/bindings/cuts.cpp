#include "arrays.hpp"
#include "fastfw/sweep.hpp"

namespace fastfw::bindings {

void bind_cuts(py::module_& module) {
  module.def(
      "round_scores",
      [](const SparseMatrix& adjacency, const Array& mass, const Array& scores, Index refined) {
        const WeightedGraph graph{adjacency, vector_of(mass, adjacency.order())};
        const ConstMatrix rows = matrix_of(scores, kAny, graph.nodes());
        require(graph.nodes() >= 2 && rows.rows >= 1, "rounding needs two nodes and a score");
        Cut cut = without_gil([&] { return round_scores(graph, rows, refined); });
        return std::pair(to_array(std::move(cut.side)).attr("view")("bool"), cut.sparsity);
      },
      py::arg("adjacency"), array_arg("mass"), array_arg("scores"), py::arg("refined"));
}

}  // namespace fastfw::bindings
