// Loops over the rows of a factor, whose width is a whole number of cache lines.
#pragma once

#include "entries.hpp"
#include "simd.hpp"

namespace fastfw::FASTFW_ISA {

template <class T>
double link_gradient(const T* v, Index width, Index i, const std::int32_t* columns,
                     const double* weights, Index count, double row_sum, T* gradient) {
  double value = 0;
  for (Index c = 0; c < width; c += kLanesOf<T>) {
    const Wide<T> own = load(v + i * width + c);
    Wide<T> pull = own * static_cast<T>(row_sum);
    Wide<T> energy = 2 * pull * own;
    for (Index n = 0; n < count; ++n) {
      const Wide<T> difference = own - load(v + columns[n] * width + c);
      const Wide<T> force = difference * static_cast<T>(weights[n]);
      pull += force;
      energy += force * difference;
    }
    store(gradient + i * width + c, load(gradient + i * width + c) + 2 * pull);
    value += sum(energy);
  }
  return value / 2;  // each link is met from both ends
}

// N partners at a time, which share the loads of the own row.
template <class T, Index N = 4>
void side_squares(const T* v, Index width, Index i, const std::int32_t* partners, Index count,
                  T* squares) {
  Index n = 0;
  for (; n + N <= count; n += N) {
    Wide<T> sums[N] = {};
    for (Index c = 0; c < width; c += kLanesOf<T>) {
      const Wide<T> own = load(v + i * width + c);
#pragma GCC unroll 4
      for (Index m = 0; m < N; ++m) {
        const Wide<T> difference = own - load(v + partners[n + m] * width + c);
        sums[m] += difference * difference;
      }
    }
#pragma GCC unroll 4
    for (Index m = 0; m < N; ++m) squares[n + m] = static_cast<T>(sum(sums[m]));
  }
  if constexpr (N > 1) side_squares<T, 1>(v, width, i, partners + n, count - n, squares + n);
}

// Handles the columns from `c` on, in strips of N vectors held in registers, then narrower ones.
template <class T, Index N>
void scatter_strips(const T* v, Index width, Index c, Index i, const std::int32_t* partners,
                    const T* pulls, Index count, T* gradient) {
  constexpr Index kStep = kLanesOf<T>;
  for (; c + N * kStep <= width; c += N * kStep) {
    Wide<T> own[N];
    Wide<T> total[N] = {};
#pragma GCC unroll 8
    for (Index m = 0; m < N; ++m) own[m] = load(v + i * width + c + m * kStep);
    for (Index n = 0; n < count; ++n) {
      const T pull = pulls[n];
      const T* row = v + partners[n] * width + c;
      T* out = gradient + partners[n] * width + c;
#pragma GCC unroll 8
      for (Index m = 0; m < N; ++m) {
        const Wide<T> difference = own[m] - load(row + m * kStep);
        store(out + m * kStep, load(out + m * kStep) - pull * difference);
        total[m] += pull * difference;
      }
    }
    T* out = gradient + i * width + c;
#pragma GCC unroll 8
    for (Index m = 0; m < N; ++m) store(out + m * kStep, load(out + m * kStep) + total[m]);
  }
  if constexpr (N > 1) scatter_strips<T, N - 1>(v, width, c, i, partners, pulls, count, gradient);
}

template <class T>
void side_gradient(const T* v, Index width, Index i, const std::int32_t* partners, const T* pulls,
                   Index count, T* gradient) {
  scatter_strips<T, 6>(v, width, 0, i, partners, pulls, count, gradient);
}

template <class T>
double row_forces(T* values, const double* multipliers, const double* stiffnesses, Index count,
                  double sigma) {
  const auto step = [&](auto stiffness) {
    double total = 0;
#pragma omp simd reduction(+ : total)
    for (Index n = 0; n < count; ++n) {
      const double y = multipliers[n];
      const double rise = larger(sigma * stiffness(n) * values[n], -y);
      total += rise * (2 * y + rise) / stiffness(n);
      values[n] = static_cast<T>(y + rise);
    }
    return total / (2 * sigma);
  };
  if (stiffnesses == nullptr) return step([](Index) { return 1.0; });
  return step([&](Index n) { return stiffnesses[n]; });
}

inline void triple_curvature(const float* v, Index width, const Triple* triples, Index count,
                             float sigma, float* curvature) {
  for (Index n = 0; n < count; ++n) {
    const auto [i, j, k] = triples[n];
    for (Index c = 0; c < width; c += kLanesOf<float>) {
      const auto add = [&](Index node, Floats slope) {
        float* out = curvature + node * width + c;
        store(out, load(out) + sigma * slope * slope);
      };
      const Floats toward_i = load(v + i * width + c) - load(v + j * width + c);
      const Floats toward_k = load(v + k * width + c) - load(v + j * width + c);
      add(i, toward_k);
      add(k, toward_i);
      add(j, toward_i + toward_k);
    }
  }
}

template <class T>
double add_and_dot(T* y, Index size, double factor, const T* x, const T* z) {
  constexpr Index kRun = 64 * kLanesOf<T>;  // short sums keep a float's digits
  double total = 0;
  for (Index first = 0; first < size; first += kRun) {
    Wide<T> products{};
    for (Index n = first; n < smaller(first + kRun, size); n += kLanesOf<T>) {
      const Wide<T> updated = load(y + n) + static_cast<T>(factor) * load(x + n);
      store(y + n, updated);
      products += updated * load(z + n);
    }
    total += sum(products);
  }
  return total;
}

template <class T>
constexpr FactorKernels<T> kFactorKernels{
    .link_gradient = link_gradient<T>,
    .side_squares = side_squares<T>,
    .side_gradient = side_gradient<T>,
    .row_forces = row_forces<T>,
    .pair_values = pair_values<T>,
    .pair_gradient = pair_gradient<T>,
    .entry_forces = entry_forces<T>,
    .add_and_dot = add_and_dot<T>,
};

}  // namespace fastfw::FASTFW_ISA
