// The kinds of try that a search for a balanced cut is made of.
#pragma once

#include "rounding/balanced.hpp"
#include "rounding/balanced_search.hpp"

namespace fastfw::rounding {

constexpr int kKindsOfTry = 6;

// It is priced only if it keeps the balance, with masses that are summed afresh.
Bisection checked(const Partition& partition, Balance balance);

// Refines by flows in narrow corridors, and by moves.
void polish(Partition& partition, Context& context);

// A new cut, which may be made from those of the pool. That must not be empty.
Bisection make_try(int kind, const WeightedGraph& graph, std::span<const Bisection> pool,
                   Context& context);

}  // namespace fastfw::rounding
