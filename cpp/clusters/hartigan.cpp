#include "clusters/hartigan.hpp"

#include <algorithm>
#include <stdexcept>

#include "base/watch.hpp"
#include "kernels/kernels.hpp"

namespace fastfw {

namespace {

constexpr int kMaxSweeps = 300;
constexpr Index kPointsPerLook = 16;  // at the clock
constexpr double kLeastGain = 1e-12;  // rounding alone must not move a point back and forth
constexpr double kLeastRest = 1e-9;   // of a cluster's weight; the centre of less would be noise

class Clusters {
 public:
  Clusters(ConstMatrix points, const double* weights, Index k, std::span<const std::int32_t> labels)
      : points_(points), weights_(weights), sizes_(k), centres_(k * points.columns) {
    for (Index i = 0; i < points.rows; ++i) change(labels[i], i, 1);
  }

  [[nodiscard]] double weight(Index i) const { return weights_ != nullptr ? weights_[i] : 1; }

  // Adds point i to a cluster, or takes it out if the sign is -1.
  void change(Index cluster, Index i, double sign) {
    const double share = sign * weight(i) / (sizes_[cluster] += sign * weight(i));
    double* centre = &centres_[cluster * points_.columns];
    for (Index c = 0; c < points_.columns; ++c) centre[c] += share * (points_[i][c] - centre[c]);
  }

  [[nodiscard]] double distance(Index cluster, Index i) const {
    return kernels().squared_distance(&centres_[cluster * points_.columns], points_[i],
                                      points_.columns);
  }

  // The cluster in which point i, now in `own`, adds the least inertia.
  [[nodiscard]] Index best_for(Index i, Index own) const {
    const double rest = sizes_[own] - weight(i);
    if (rest <= kLeastRest * sizes_[own]) return own;
    Index best = own;
    double least = (1 - kLeastGain) * distance(own, i) * sizes_[own] / rest;
    for (Index other = 0; other < std::ssize(sizes_); ++other) {
      const double added = distance(other, i) * sizes_[other] / (sizes_[other] + weight(i));
      if (other != own && added < least) {
        best = other;
        least = added;
      }
    }
    return best;
  }

 private:
  ConstMatrix points_;
  const double* weights_;
  Vector sizes_, centres_;
};

}  // namespace

double polish_clusters(ConstMatrix points, const double* weights, Index k,
                       std::span<std::int32_t> labels) {
  if (!std::ranges::all_of(labels, [k](Index label) { return label >= 0 && label < k; })) {
    throw std::invalid_argument("a label is out of range");
  }
  Watch watch;
  bool moved = true;
  for (int sweep = 0; moved && sweep < kMaxSweeps && !watch.expired(); ++sweep) {
    Clusters clusters(points, weights, k, labels);  // afresh, so that no rounding error builds up
    moved = false;
    for (Index i = 0; i < points.rows; ++i) {
      if (i % kPointsPerLook == 0 && watch.expired()) break;
      const Index best = clusters.best_for(i, labels[i]);
      if (best == labels[i]) continue;
      clusters.change(labels[i], i, -1);
      clusters.change(best, i, 1);
      labels[i] = static_cast<std::int32_t>(best);
      moved = true;
    }
  }
  try {
    watch.check();
  } catch (const Cancelled&) {  // NOLINT(bugprone-empty-catch): the labels so far are an answer
  }
  const Clusters clusters(points, weights, k, labels);
  double inertia = 0;
  for (Index i = 0; i < points.rows; ++i) {
    inertia += clusters.weight(i) * clusters.distance(labels[i], i);
  }
  return inertia;
}

}  // namespace fastfw
