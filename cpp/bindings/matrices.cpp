#include "arrays.hpp"

namespace fastfw::bindings {

namespace {

// An array of any shape, in rows for the threads to share.
Matrix writable_rows_of(Array& x) {
  const Index rows = x.ndim() > 1 && x.size() > 0 ? x.shape(0) : 1;
  return {writable_entries_of(x, x.size()), rows, x.size() / rows};
}

}  // namespace

void bind_matrices(py::module_& module) {
  py::class_<SparseMatrix>(module, "SparseMatrix")
      .def(py::init([](const ArrayOf<Index>& starts, const ArrayOf<std::int32_t>& columns,
                       const Array& values) {
             const auto rows = span_of(starts);
             const auto places = span_of(columns);
             const auto entries = span_of(values);
             return without_gil([&] {
               SparseMatrix matrix{{rows.begin(), rows.end()},
                                   {places.begin(), places.end()},
                                   {entries.begin(), entries.end()}};
               matrix.validate(matrix.order());
               return matrix;
             });
           }),
           array_arg("starts"), array_arg("columns"), array_arg("values"));

  module.def(
      "rank_one_update",
      [](Array& x, double keep, const Array& u) {
        const Matrix matrix = writable_square_of(x);
        const double* vector = vector_of(u, matrix.rows);
        without_gil([&] { rank_one_update(matrix, keep, vector); });
      },
      array_arg("x"), py::arg("keep"), array_arg("u"));

  module.def(
      "scale",
      [](Array& x, double factor) {
        const Matrix matrix = writable_rows_of(x);
        without_gil([&] { scale(matrix, factor); });
      },
      array_arg("x"), py::arg("factor"));

  module.def(
      "add_dense",
      [](Array& x, double weight, const Array& term) {
        const Matrix matrix = writable_rows_of(x);
        const double* entries = entries_of(term, x.size());
        without_gil([&] { add_dense(matrix, weight, entries); });
      },
      array_arg("x"), py::arg("weight"), array_arg("term"));

  module.def(
      "add_sparse",
      [](Array& x, double weight, const SparseMatrix& term) {
        const Matrix matrix = writable_square_of(x, term.order());
        without_gil([&] { add_sparse(matrix, weight, term); });
      },
      array_arg("x"), py::arg("weight"), py::arg("term"));

  module.def(
      "inner_product",
      [](const Array& x, const SparseMatrix& other) {
        const ConstMatrix matrix = square_of(x, other.order());
        return without_gil([&] { return inner_product(matrix, other); });
      },
      array_arg("x"), py::arg("other"));
}

}  // namespace fastfw::bindings
