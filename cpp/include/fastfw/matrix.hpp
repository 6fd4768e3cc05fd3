// The array types that the core passes around.
#pragma once

#include <cstdint>
#include <vector>

#include "fastfw/index.hpp"

namespace fastfw {

// A view of a contiguous row-major matrix.
template <class T>
struct View {
  T* data;
  Index rows;
  Index columns;

  T* operator[](Index row) const { return data + row * columns; }
  [[nodiscard]] Index size() const { return rows * columns; }
};

using Matrix = View<double>;
using ConstMatrix = View<const double>;
using Vector = std::vector<double>;

// A symmetric matrix in compressed rows, with both triangles stored.
struct SparseMatrix {
  std::vector<Index> starts;
  std::vector<std::int32_t> columns;
  Vector values;

  [[nodiscard]] Index order() const { return static_cast<Index>(starts.size()) - 1; }

  // Throws std::invalid_argument unless every index is in range.
  void validate() const;
};

// x = keep * x + u u^T. A symmetric x stays symmetric to the last bit.
void rank_one_update(Matrix x, double keep, const double* u);

// x *= factor.
void scale(Matrix x, double factor);

// x += weight * term.
void add_sparse(Matrix x, double weight, const SparseMatrix& term);

// The sum of the entrywise products.
double inner_product(ConstMatrix x, const SparseMatrix& other);

// Copies the upper triangle onto the lower one.
void mirror_upper(Matrix x);

// x += x^T.
void add_transpose(Matrix x);

}  // namespace fastfw
