// Where OpenMP binds its threads, if OMP_PROC_BIND, OMP_PLACES or the like ask for that.
#pragma once

#include <vector>

#include "base/threads.hpp"

namespace fastfw {

// The cores of each place. The first thread is bound to the first.
inline std::vector<std::vector<int>> thread_places() {
  std::vector<std::vector<int>> places;
#ifdef _OPENMP
  for (int place = 0; place < omp_get_num_places(); ++place) {
    omp_get_place_proc_ids(place, places.emplace_back(omp_get_place_num_procs(place)).data());
  }
#endif
  return places;
}

}  // namespace fastfw
