// Each kernel, on each instruction set of this machine, on one thread and on two.
#include <benchmark/benchmark.h>

#include <array>
#include <functional>
#include <numeric>
#include <string>
#include <type_traits>

#include "base/random.hpp"
#include "base/threads.hpp"
#include "flow/blocks.hpp"
#include "kernels/isa.hpp"
#include "linalg/blas.hpp"
#include "linalg/lanczos.hpp"
#include "linalg/projections.hpp"
#include "sdp/costs/sparse_cost.hpp"
#include "sdp/penalties/working_set.hpp"
#include "sdp/sampling/triangles.hpp"
#include "sdp/separation/triangle_separation.hpp"

using namespace fastfw;

extern "C" {
std::remove_pointer_t<decltype(Blas::dgemv)> dgemv_;
std::remove_pointer_t<decltype(Blas::dgemm)> dgemm_;
std::remove_pointer_t<decltype(Blas::sgemm)> sgemm_;
std::remove_pointer_t<decltype(Blas::dtrsv)> dtrsv_;
std::remove_pointer_t<decltype(Blas::dtrsm)> dtrsm_;
std::remove_pointer_t<decltype(Blas::dsyrk)> dsyrk_;
std::remove_pointer_t<decltype(Blas::dpotrf)> dpotrf_;
std::remove_pointer_t<decltype(Blas::dsyevx)> dsyevx_;
}

namespace {

constexpr Index kOrder = 1000;
constexpr Index kEntries = kOrder * kOrder;
constexpr Index kTriangles = kOrder * (kOrder - 1) * (kOrder - 2) / 2;

Vector random_vector(Index size, std::uint64_t seed) {
  Random random(seed);
  Vector values(size);
  for (double& value : values) value = random.uniform() - 0.5;
  return values;
}

// A Gram matrix of random points in ten dimensions, and room for results.
struct Data {
  Vector x_entries = Vector(kEntries);
  Vector out_entries = Vector(kEntries);
  Vector u = random_vector(kOrder, 0);
  Matrix out{out_entries.data(), kOrder, kOrder};
  ConstMatrix x{x_entries.data(), kOrder, kOrder};
  std::uint64_t seed = 0;

  Data() {
    for (std::uint64_t column = 1; column <= 10; ++column) {
      rank_one_update({x_entries.data(), kOrder, kOrder}, 1, random_vector(kOrder, column).data());
    }
  }
};

// `kernel` runs once, and returns how many items it handled.
void add(const std::string& name, bool threaded, const std::function<Index(Data&)>& kernel) {
  for (const std::string& isa : available_isas()) {
    for (int threads = 1; threads <= (threaded ? 2 : 1); ++threads) {
      const auto measure = [=](benchmark::State& state) {
        select_isa(isa);
        set_thread_count(threads);
        Data data;
        Index items = 0;
        for ([[maybe_unused]] auto _ : state) items += kernel(data);
        state.SetItemsProcessed(items);
      };
      const std::string title = name + "/" + isa + "/" + std::to_string(threads);
      benchmark::RegisterBenchmark(title.c_str(), measure)->UseRealTime();
    }
  }
}

void add_triangle_kernels() {
  add("tiles", true, [](Data& data) {
    const Index tiles = Tiling(kOrder, kMaxTileEdge).size();
    const Index count = tiles / 20;  // the default batch
    add_tile_penalty(data.out, data.x, 1, kMaxTileEdge, ++data.seed, count);
    return kTriangles * count / tiles;
  });
  add("triples", true, [](Data& data) {
    add_triple_penalty(data.out, data.x, 1, ++data.seed, kTriangles / 200);
    return kTriangles / 200;
  });
  add("full_gradient", true, [](Data& data) {
    add_full_penalty(data.out, data.x, 1);
    return kTriangles;
  });
  add("violations", true, [](Data& data) {
    benchmark::DoNotOptimize(triangle_violations(data.x));
    return kTriangles;
  });
}

void add_dense_kernels() {
  add("rank_one_update", true, [](Data& data) {
    rank_one_update(data.out, 0.5, data.u.data());
    return kEntries;
  });
  add("lanczos", true, [](Data& data) {
    DenseOperator matrix(data.x);
    Index products = 0;
    while (products < 30) products += lowest_eigenpairs(matrix, {.seed = ++data.seed}).products;
    return products * kEntries;
  });
  add("project_interval", false, [](Data& data) {
    project_interval(data.u.data(), data.x[0], data.x[0], kOrder, data.out.data);
    return kOrder;
  });
  add("project_ball", false, [](Data& data) {
    project_ball(data.u.data(), data.x[0], 1, kOrder, data.out.data);
    return kOrder;
  });
}

// A grid with 40 columns.
SparseMatrix grid() {
  SparseMatrix adjacency{{0}, {}, {}};
  for (std::int32_t node = 0; node < kOrder; ++node) {
    for (const std::int32_t other : {node - 40, node - 1, node + 1, node + 40}) {
      if (other < 0 || other >= kOrder || (other / 40 != node / 40 && other % 40 != node % 40)) {
        continue;
      }
      adjacency.columns.push_back(other);
      adjacency.values.push_back(1);
    }
    adjacency.starts.push_back(std::ssize(adjacency.columns));
  }
  return adjacency;
}

void add_default_method_kernels() {
  constexpr Index kRank = 32;
  static const Vector points = random_vector(kOrder * kRank, 0);
  static const Vector mass(kOrder, 1.0);
  static const ConstMatrix factor{points.data(), kOrder, kRank};
  static Separator separator(kOrder);
  static WorkingSet rows(kOrder);
  std::vector<Triple> triples(100 * kOrder);
  for (Index n = 0; n < std::ssize(triples); ++n) triples[n] = draw_triple(kOrder, 0, n);
  rows.insert(triples, nullptr);

  add("separation", true, [](Data&) {
    separator.scan(factor, kOrder);
    return kTriangles;
  });
  add("descent", true, [](Data&) {
    static const SparseCost cost(grid());
    const std::array<const Term*, 2> terms{&cost, &rows};
    return rows.size() *
           descend<float>(terms, 1, 0, {mass.data(), 1, true}, factor, 10).evaluations;
  });
  add("flow", true, [](Data&) {
    const SparseMatrix adjacency = grid();
    const std::array<bool, kOrder> side{true};
    std::vector<std::int32_t> sources(kOrder);
    std::iota(sources.begin(), sources.end(), 0);
    Flow flow(adjacency, mass.data(), 1e-9, {});
    flow.place(flow.goal(side.data(), 1e-9, kOrder), kOrder, false, 0);
    flow.terms.sharpness = 10;
    Blocks blocks(flow);
    blocks.route(sources);
    blocks.update(sources, Blocks::Freedom::kRoutes, 0);
    return 2 * kEntries;
  });
}

}  // namespace

int main(int argc, char** argv) {
  use_blas({dgemv_, dgemm_, sgemm_, dtrsv_, dtrsm_, dsyrk_, dpotrf_, dsyevx_});
  add_triangle_kernels();
  add_dense_kernels();
  add_default_method_kernels();
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
