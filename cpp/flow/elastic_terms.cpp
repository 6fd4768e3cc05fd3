// What passes between the copies of an elastic flow, besides the loads.
#include <stdexcept>

#include "flow/elastic_flow.hpp"

namespace fastfw {

std::array<double*, ElasticFlow::kCommonTerms> ElasticFlow::common_places() {
  return {&rows_.least, &rows_.most, &rows_.home, &scale_,      &mean_level_, &value_,
          &sharpness_,  &reference_, &threshold_, &drop_price_, &trail_scale_};
}

Vector ElasticFlow::common_terms() {
  Vector terms;
  for (const double* place : common_places()) terms.push_back(*place);
  return terms;
}

Vector ElasticFlow::own_terms() {
  require_offers();
  trails_.resize(rows());
  Vector terms;
  for (Index n = 0; n < rows(); ++n) {
    terms.insert(terms.end(), {levels_[n], parted_[n], trails_[n].level});
  }
  return terms;
}

void ElasticFlow::agree(const double* common, const double* own) {
  if (rows() != cells_.count()) throw std::invalid_argument("a crossing flow is not shared out");
  for (double* place : common_places()) *place = *common++;
  levels_.resize(rows());
  parted_.resize(rows());
  trails_.resize(rows());
  for (Index n = 0; n < rows(); ++n) {
    for (double* place : {&levels_[n], &parted_[n], &trails_[n].level}) *place = *own++;
  }
}

}  // namespace fastfw
