#include "sdp/working_set.hpp"

#include <array>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

#include "sdp/triangles.hpp"

namespace fastfw {

namespace {

// Rows are valued a chunk at a time, and the active ones are then scattered from the cache.
// Testing each row as it comes would mispredict half the branches.
constexpr Index kChunk = 128;
constexpr std::size_t kCachedBytes = 300'000;

struct Row {
  Triple triple;
  double multiplier;
};

// A stable counting sort.
std::vector<Row> sorted_by(const std::vector<Row>& rows, std::int32_t Triple::* node, Index d) {
  std::vector<Index> starts(d + 1);
  for (const Row& row : rows) ++starts[row.triple.*node + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Row> sorted(rows.size());
  for (const Row& row : rows) sorted[starts[row.triple.*node]++] = row;
  return sorted;
}

}  // namespace

void WorkingSet::insert(std::span<const Triple> triples, const double* multipliers) {
  const Index nodes = points_ ? points_->size() : d_;
  std::vector<Row> added;
  added.reserve(triples.size());
  for (Index n = 0; n < std::ssize(triples); ++n) {
    const auto [i, j, k] = triples[n];
    const double y = multipliers != nullptr ? multipliers[n] : 0;
    check_row(triples[n], y, nodes);
    if (i != j && j != k && i != k) added.push_back({{std::min(i, k), j, std::max(i, k)}, y});
  }
  for (const auto node : {&Triple::k, &Triple::i, &Triple::j})
    added = sorted_by(added, node, nodes);

  const auto key = [](Triple triple) { return std::tuple(triple.j, triple.i, triple.k); };
  const std::vector<Triple> old_triples = std::exchange(triples_, {});
  const Vector old_multipliers = std::exchange(multipliers_, {});
  triples_.reserve(old_triples.size() + added.size());
  multipliers_.reserve(triples_.capacity());
  const auto append = [&](Triple triple, double y) {
    if (!triples_.empty() && key(triples_.back()) == key(triple)) {
      multipliers_.back() += y;
    } else {
      triples_.push_back(triple);
      multipliers_.push_back(y);
    }
  };
  auto next = added.begin();
  for (Index n = 0; n < std::ssize(old_triples); ++n) {
    for (; next != added.end() && key(next->triple) < key(old_triples[n]); ++next) {
      append(next->triple, next->multiplier);
    }
    append(old_triples[n], old_multipliers[n]);
  }
  for (; next != added.end(); ++next) append(next->triple, next->multiplier);
}

double WorkingSet::update(const Factor<double>& v, double sigma) {
  return points_ ? step_multipliers(points_->of(v), sigma) : step_multipliers(v, sigma);
}

double WorkingSet::step_multipliers(const Factor<double>& v, double sigma) {
  const auto triple_values = factor_kernels<double>().triple_values;
  Vector products(ceil_div(size(), kChunk));
  Vector residuals(products.size());
#pragma omp parallel for schedule(static) if (size() * v.width > kParallelSize)
  for (Index first = 0; first < size(); first += kChunk) {
    const Index count = std::min(kChunk, size() - first);
    std::array<double, kChunk> values;
    triple_values(v[0], v.width, &triples_[first], count, values.data());
    for (Index n = 0; n < count; ++n) {
      const double own = sigma * stiffness(first + n);
      const double before = multipliers_[first + n];
      const double change = std::max(-before, own * values[n]);
      multipliers_[first + n] = before + change;
      residuals[first / kChunk] += change * change / own;
      products[first / kChunk] += multipliers_[first + n] * values[n];
    }
  }
  residual_ = std::reduce(residuals.begin(), residuals.end());
  return std::reduce(products.begin(), products.end());
}

void WorkingSet::scale(double factor) {
  for (double& y : multipliers_) y *= factor;
}

void WorkingSet::trim(Index capacity) {
  double threshold = 0;
  if (size() > capacity) {
    Vector sorted = multipliers_;
    std::ranges::nth_element(sorted, sorted.begin() + capacity, std::greater());
    threshold = sorted[capacity];
  }
  Index kept = 0;
  for (Index n = 0; n < size(); ++n) {
    triples_[kept] = triples_[n];
    multipliers_[kept] = multipliers_[n];
    kept += multipliers_[n] > threshold ? 1 : 0;
  }
  triples_.resize(kept);
  multipliers_.resize(kept);
}

template <class T>
double WorkingSet::evaluate_in(const Factor<T>& v, double sigma, Share share,
                               Factor<T>& gradient) const {
  if (!points_) return add_gradient(v, sigma, share, gradient);
  Factor<T> pulls(points_->size(), v.rank);
  const double value = add_gradient(points_->of(v), sigma, share, pulls);
  points_->pull_back(pulls[0], v.width, 1, gradient[0]);
  return value;
}

template <class T>
double WorkingSet::add_gradient(const Factor<T>& v, double sigma, Share share,
                                Factor<T>& gradient) const {
  const FactorKernels<T>& table = factor_kernels<T>();
  // When V and its gradient overflow the cache, a long chunk pays for loading a strip of columns.
  const bool wide = v.entries.size() * sizeof(T) > kCachedBytes && v.width > 4 * kPanel;
  const Index chunk = wide ? std::clamp(size() / (4 * share.parts), kChunk, 64 * kChunk) : kChunk;
  Vector values(chunk);
  Vector weights(chunk);
  Vector stiff(chunk, 1.0);
  std::vector<Triple> active(chunk);
  double total = 0;
  // Chunks are dealt in turn, because the active rows gather around a few middle nodes.
  for (Index first = share.part * chunk; first < size(); first += share.parts * chunk) {
    const Index count = std::min(chunk, size() - first);
    table.triple_values(v[0], v.width, &triples_[first], count, values.data());
    for (Index n = 0; n < count && !even(); ++n) stiff[n] = stiffness(first + n);
#pragma omp simd reduction(+ : total)
    for (Index n = 0; n < count; ++n) {
      const double y = multipliers_[first + n];
      const double step = sigma * stiff[n] * values[n];
      const double rise = step > -y ? step : -y;
      total += rise * (2 * y + rise) / stiff[n];
      values[n] = y + rise;
    }
    Index kept = 0;
    for (Index n = 0; n < count; ++n) {
      active[kept] = triples_[first + n];
      weights[kept] = values[n];
      kept += values[n] > 0 ? 1 : 0;
    }
    table.triple_gradient(v[0], v.width, active.data(), weights.data(), kept, gradient[0]);
  }
  return total / (2 * sigma);
}

template double WorkingSet::evaluate_in(const Factor<float>&, double, Share, Factor<float>&) const;
template double WorkingSet::evaluate_in(const Factor<double>&, double, Share,
                                        Factor<double>&) const;

void WorkingSet::add_curvature(const Factor<float>& v, double sigma, Share share,
                               Factor<float>& curvature) const {
  const Index first = share.begin(size());
  const Index last = share.end(size());
  const auto add = [&](const Factor<float>& nodes, Factor<float>& out) {
    const Index run = even() ? last - first : 1;  // of rows with one sigma
    for (Index n = first; n < last; n += run) {
      kernels().triple_curvature(nodes[0], v.width, &triples_[n], run,
                                 static_cast<float>(sigma * stiffness(n)), out[0]);
    }
  };
  if (!points_) {
    add(v, curvature);
    return;
  }
  Factor<float> own(points_->size(), v.rank);
  add(points_->of(v), own);
  points_->pull_back(own[0], v.width, 2, curvature[0]);
}

void WorkingSet::multiply(const double* u, Share share, double* out) const {
  if (!points_) {
    add_product(u, share, out);
    return;
  }
  Vector nodes(points_->size());
  Vector product(points_->size());
  points_->form(u, 1, nodes.data());
  add_product(nodes.data(), share, product.data());
  points_->pull_back(product.data(), 1, 1, out);
}

void WorkingSet::add_product(const double* u, Share share, double* out) const {
  const Index last = share.end(size());
  for (Index n = share.begin(size()); n < last;) {
    const Index j = triples_[n].j;
    const double middle = u[j];
    double pull = 0;
    for (; n < last && triples_[n].j == j; ++n) {
      const double toward_i = multipliers_[n] / 2 * (u[triples_[n].i] - middle);
      const double toward_k = multipliers_[n] / 2 * (u[triples_[n].k] - middle);
      out[triples_[n].i] -= toward_k;
      out[triples_[n].k] -= toward_i;
      pull += toward_i + toward_k;
    }
    out[j] += pull;
  }
}

}  // namespace fastfw
