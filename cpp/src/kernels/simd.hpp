// Vectors as wide as the instruction set being compiled.
//
// Code in this directory calls no inline function or template from elsewhere, the standard library
// included. The linker keeps one copy of those, and it might be the AVX-512 one.
#pragma once

#include "fastfw/kernels.hpp"

namespace fastfw::FASTFW_ISA {

#if defined(__AVX512F__)
constexpr Index kBytes = 64;
constexpr Index kRegisters = 32;
#elif defined(__AVX2__)
constexpr Index kBytes = 32;
constexpr Index kRegisters = 16;
#else
constexpr Index kBytes = 16;
constexpr Index kRegisters = 16;
#endif

constexpr Index kLanes = kBytes / 8;

using Doubles = double __attribute__((vector_size(kBytes)));

inline Doubles load(const double* from) {
  Doubles value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

inline void store(double* to, Doubles value) { __builtin_memcpy(to, &value, sizeof value); }

template <class T>
inline T larger(T a, T b) {
  return a > b ? a : b;
}

template <class T>
inline T smaller(T a, T b) {
  return a < b ? a : b;
}

inline double sum(Doubles v) {
#if defined(__AVX512F__)
  const auto half =
      __builtin_shufflevector(v, v, 0, 1, 2, 3) + __builtin_shufflevector(v, v, 4, 5, 6, 7);
#elif defined(__AVX2__)
  const auto half = v;
#endif
#if defined(__AVX2__)
  const auto pair =
      __builtin_shufflevector(half, half, 0, 1) + __builtin_shufflevector(half, half, 2, 3);
#else
  const auto pair = v;
#endif
  return pair[0] + pair[1];
}

}  // namespace fastfw::FASTFW_ISA
