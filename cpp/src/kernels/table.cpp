// Compiled once for each instruction set, with FASTFW_ISA set to its name.
#include "dense.hpp"
#include "tiles.hpp"

namespace fastfw::FASTFW_ISA {

extern const Kernels kTable;

const Kernels kTable{
    .name = FASTFW_ISA_NAME,
    .tile_sums = tile_sums,
    .tile_violations = tile_violations,
    .blend = blend,
    .symmetric_product = symmetric_product,
    .clamp = clamp,
    .squared_distance = squared_distance,
};

}  // namespace fastfw::FASTFW_ISA
