#include "fastfw/operators.hpp"

#include <algorithm>
#include <cmath>

#include "fastfw/blas.hpp"
#include "fastfw/kernels.hpp"
#include "fastfw/threads.hpp"

namespace fastfw {

DenseOperator::DenseOperator(ConstMatrix matrix) : Operator(matrix.rows), matrix_(matrix) {
  const Index parts = std::clamp<Index>(matrix.size() / kParallelSize, 1, thread_count());
  for (Index part = 0; part <= parts; ++part) {
    const double rest = std::sqrt(static_cast<double>(parts - part) / static_cast<double>(parts));
    first_rows_.push_back(order() - static_cast<Index>(rest * static_cast<double>(order())));
  }
  partial_.resize((parts - 1) * order());
}

void DenseOperator::apply(const double* v, double* out) {
  const Index d = order();
  const Index parts = std::ssize(first_rows_) - 1;
  const Kernels& table = kernels();
#pragma omp parallel for schedule(static, 1) if (parts > 1)
  for (Index part = 0; part < parts; ++part) {
    double* y = part == 0 ? out : &partial_[(part - 1) * d];
    std::fill_n(y, d, 0.0);
    table.symmetric_product(matrix_.data, d, first_rows_[part], first_rows_[part + 1], v, y);
  }
  for (Index part = 1; part < parts; ++part) table.blend(out, d, 1, 1, &partial_[(part - 1) * d]);
}

void SparseOperator::apply(const double* v, double* out) {
#pragma omp parallel for schedule(dynamic, 64) if (matrix_.starts.back() > kParallelSize)
  for (Index i = 0; i < order(); ++i) {
    double total = 0;
#pragma omp simd reduction(+ : total)
    for (Index at = matrix_.starts[i]; at < matrix_.starts[i + 1]; ++at) {
      total += matrix_.values[at] * v[matrix_.columns[at]];
    }
    out[i] = total;
  }
}

void ScaledOperator::apply(const double* v, double* out) {
  for (Index i = 0; i < order(); ++i) scaled_[i] = scaling_[i] * v[i];
  inner_.apply(scaled_.data(), out);
  for (Index i = 0; i < order(); ++i) out[i] *= scaling_[i];
}

void NegatedInverse::apply(const double* v, double* out) {
  for (Index i = 0; i < order(); ++i) out[i] = -v[i];
  char upper = 'U';  // in column-major order the factor is L^T
  char general = 'N';
  int size = static_cast<int>(order());
  int step = 1;
  for (char transpose : {'T', 'N'}) {
    blas().dtrsv(&upper, &transpose, &general, &size, const_cast<double*>(factor_.data), &size, out,
                 &step);
  }
}

}  // namespace fastfw
