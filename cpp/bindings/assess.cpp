#include "masscal/distributions.hpp"
#include "submodule.hpp"

namespace py = pybind11;

namespace masscal::bindings {
namespace {

void bind(py::module_& module) {
  module.def("chi2_p_value", chi2_p_value);
  module.def("chi2_limit", chi2_limit);
  module.def("f_limit", f_limit);
  module.def("t_limit", t_limit);
  module.def("coverage_factor", coverage_factor);
}

const Submodule registration("assess", bind);

}  // namespace
}  // namespace masscal::bindings
