#include "arrays.hpp"
#include "clusters/hartigan.hpp"

namespace fastfw::bindings {

void bind_clusters(py::module_& module) {
  module.def(
      "polish_clusters",
      [](const Array& points, Index k, const Nodes& start, const std::optional<Array>& weights) {
        std::vector<std::int32_t> labels = copy_of(start);
        const ConstMatrix matrix = factor_of(points, std::ssize(labels));
        require(0 < k && k <= matrix.rows, "k is out of range");
        const double* given = vector_of(weights, matrix.rows);
        const double inertia =
            without_gil([&] { return polish_clusters(matrix, given, k, labels); });
        return std::pair(to_array(std::move(labels)), inertia);
      },
      array_arg("points"), py::arg("k"), array_arg("labels"), array_arg("weights") = py::none());
}

}  // namespace fastfw::bindings
