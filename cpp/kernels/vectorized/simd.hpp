// Vectors as wide as the instruction set being compiled.
//
// Code in this directory calls no inline function or template from elsewhere, the standard library
// included. The linker keeps one copy of those, and it might be the AVX-512 one.
#pragma once

#ifdef __SSE2__
#include <immintrin.h>
#endif

#include "kernels/kernels.hpp"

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

template <class T>
constexpr Index kLanesOf = kBytes / sizeof(T);
constexpr Index kLanes = kLanesOf<double>;

template <class T, Index Bytes>
struct VectorOf {
  typedef T Type __attribute__((vector_size(Bytes)));
};

template <class T>
using Wide = typename VectorOf<T, kBytes>::Type;
using Doubles = Wide<double>;
using Floats = Wide<float>;

template <class T>
inline Wide<T> load(const T* from) {
  Wide<T> value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
inline void store(T* to, Wide<T> value) {
  __builtin_memcpy(to, &value, sizeof value);
}

template <class T>
inline T larger(T a, T b) {
  return a > b ? a : b;
}

template <class T>
inline T smaller(T a, T b) {
  return a < b ? a : b;
}

// Compilers make a comparison and a blend of the above, where x86 has one instruction.
#if defined(__AVX512F__)
inline Doubles larger(Doubles a, Doubles b) { return _mm512_maskz_max_pd(0xff, a, b); }
inline Floats smaller(Floats a, Floats b) { return _mm512_maskz_min_ps(0xffff, a, b); }
inline bool any_at_most(Floats a, float b) { return _mm512_cmple_ps_mask(a, Floats{} + b) != 0; }
#elif defined(__AVX2__)
inline Doubles larger(Doubles a, Doubles b) { return _mm256_max_pd(a, b); }
inline Floats smaller(Floats a, Floats b) { return _mm256_min_ps(a, b); }
inline bool any_at_most(Floats a, float b) { return _mm256_movemask_ps(Floats(a <= b)) != 0; }
#else
#ifdef __SSE2__
inline Doubles larger(Doubles a, Doubles b) { return _mm_max_pd(a, b); }
inline Floats smaller(Floats a, Floats b) { return _mm_min_ps(a, b); }
#endif
inline bool any_at_most(Floats a, float b) {
  return smaller(smaller(a[0], a[1]), smaller(a[2], a[3])) <= b;
}
#endif

// Adds the upper half of the lanes to the lower, until one is left.
template <class Vector>
inline double sum(Vector v) {
  if constexpr (sizeof v == 2 * sizeof v[0]) {
    return v[0] + v[1];
  } else {
    // Copies, since GCC 11 has no __builtin_shufflevector. They stay in registers.
    typename VectorOf<decltype(v[0] + v[1]), sizeof v / 2>::Type lower, upper;
    __builtin_memcpy(&lower, &v, sizeof lower);
    __builtin_memcpy(&upper, reinterpret_cast<const char*>(&v) + sizeof lower, sizeof upper);
    return sum(lower + upper);
  }
}

}  // namespace fastfw::FASTFW_ISA
