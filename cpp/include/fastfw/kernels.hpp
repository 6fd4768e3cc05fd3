// The vectorized inner loops. Their source, in src/kernels, is compiled once for each instruction
// set; everything else is compiled for the baseline and calls them through this table.
#pragma once

#include <cstdint>

#include "fastfw/index.hpp"

namespace fastfw {

constexpr Index kMaxTileEdge = 64;

// The triples with ends in [i, i + edge) and [k, k + edge) and middle in [j, j + edge), i < k.
struct Tile {
  Index i;
  Index j;
  Index k;
  Index edge;
};

// One thread's scratch space for a tile. Rows are kMaxTileEdge apart.
struct alignas(64) TileWork {
  using Block = double[kMaxTileEdge][kMaxTileEdge];
  Block x_ik;
  Block x_jk;
  Block x_ji;    // less X_jj
  Block sum_ik;  // violations, summed over the third index
  Block sum_jk;
  Block sum_ji;
};

struct Kernels {
  const char* name;

  // Fills the three sums of `work` for the d x d matrix x.
  void (*tile_sums)(const double* x, Index d, Tile tile, TileWork& work);
  // Returns the sum of squared violations, and raises worst[j] to the largest with middle j.
  double (*tile_violations)(const double* x, Index d, Tile tile, TileWork& work, double* worst);

  // row = keep * row + factor * u.
  void (*blend)(double* row, Index size, double keep, double factor, const double* u);
  // y += the part of A v that rows [first, last) of the upper triangle of A account for.
  void (*symmetric_product)(const double* a, Index d, Index first, Index last, const double* v,
                            double* y);
  void (*clamp)(const double* z, const double* lower, const double* upper, Index size, double* out);
  double (*squared_distance)(const double* a, const double* b, Index size);
};

// The table in use: the widest that the processor runs, until select_isa says otherwise.
const Kernels& kernels();

}  // namespace fastfw
