#include "fastfw/linear_algebra.hpp"

#include <algorithm>
#include <stdexcept>

#include "fastfw/blas.hpp"

namespace fastfw {

namespace {

Blas supplied{};

void gemv(char transpose, ConstMatrix a, double alpha, const double* x, double beta, double* y) {
  int rows = static_cast<int>(a.columns);
  int columns = static_cast<int>(a.rows);
  int step = 1;
  blas().dgemv(&transpose, &rows, &columns, &alpha, const_cast<double*>(a.data), &rows,
               const_cast<double*>(x), &step, &beta, y, &step);
}

}  // namespace

void use_blas(const Blas& routines) { supplied = routines; }

const Blas& blas() {
  if (supplied.dgemm == nullptr) throw std::logic_error("no BLAS was supplied to the core");
  return supplied;
}

void multiply(ConstMatrix a, const double* x, double* y) { gemv('T', a, 1, x, 0, y); }

void subtract_transposed(ConstMatrix a, const double* x, double* y) { gemv('N', a, -1, x, 1, y); }

void multiply(ConstMatrix a, ConstMatrix b, Matrix c) {
  char plain = 'N';
  int rows = static_cast<int>(c.columns);
  int columns = static_cast<int>(c.rows);
  int depth = static_cast<int>(a.columns);
  double one = 1;
  double zero = 0;
  blas().dgemm(&plain, &plain, &rows, &columns, &depth, &one, const_cast<double*>(b.data), &rows,
               const_cast<double*>(a.data), &depth, &zero, c.data, &rows);
}

void lowest_of_dense(ConstMatrix a, double* values, Matrix vectors) {
  char with_vectors = 'V';
  char by_index = 'I';
  char triangle = 'U';
  int order = static_cast<int>(vectors.columns);
  int stride = static_cast<int>(a.columns);
  int first = 1;
  int last = static_cast<int>(vectors.rows);
  int found = 0;
  int work_size = 40 * order;
  int info = 0;
  double unused = 0;
  Vector copy(a.data, a.data + vectors.columns * a.columns);
  Vector all(order);
  Vector work(work_size);
  std::vector<int> integers(5 * vectors.columns);
  std::vector<int> failed(order);
  blas().dsyevx(&with_vectors, &by_index, &triangle, &order, copy.data(), &stride, &unused, &unused,
                &first, &last, &unused, &found, all.data(), vectors.data, &order, work.data(),
                &work_size, integers.data(), failed.data(), &info);
  if (info < 0 || found != last) throw std::runtime_error("LAPACK's dsyevx failed");
  std::copy_n(all.begin(), last, values);
}

double dot(const double* a, const double* b, Index size) {
  double total = 0;
#pragma omp simd reduction(+ : total)
  for (Index k = 0; k < size; ++k) total += a[k] * b[k];
  return total;
}

}  // namespace fastfw
