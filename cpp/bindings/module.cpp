#include "arrays.hpp"
#include "fastfw/blas.hpp"
#include "fastfw/isa.hpp"
#include "fastfw/kernels.hpp"
#include "fastfw/threads.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace fastfw;
  using namespace fastfw::bindings;

  const py::capsule routines = py::module_::import("fastfw._scipy_blas").attr("routines");
  use_blas(*routines.get_pointer<Blas>());

  module.attr("has_openmp") = kHasOpenMP;
  module.attr("compiler") = __VERSION__;
  module.def("available_isas", available_isas);
  module.def("select_isa", select_isa, py::arg("name"));
  module.def("selected_isa", [] { return kernels().name; });
  module.def("thread_count", thread_count);
  module.def("release_thread_pool", release_thread_pool);
  module.def(
      "set_thread_count",
      [](int count) {
        require(count > 0, "the thread count must be positive");
        set_thread_count(count);
      },
      py::arg("count"));

  bind_matrices(module);
  bind_constraints(module);
  bind_rows(module);
  bind_terms(module);
  bind_factors(module);
  bind_spectra(module);
  bind_cuts(module);
  bind_clusters(module);
}
