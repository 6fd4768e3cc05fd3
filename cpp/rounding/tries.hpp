// The kinds of try that a search for a balanced cut is made of.
#pragma once

#include "rounding/balanced.hpp"
#include "rounding/pool.hpp"

namespace fastfw::rounding {

constexpr int kKindsOfTry = 6;

// It is priced only if it keeps the balance, with masses that are summed afresh.
Bisection checked(const Partition& partition, Balance balance);

// Refines by flows in narrow corridors, and by moves.
void polish(Partition& partition, Context& context);

// A new cut. Every kind but the first makes it from those of the pool, which must have some.
Bisection make_try(int kind, const WeightedGraph& graph, const Pool& pool,
                   Context& context);

}  // namespace fastfw::rounding
