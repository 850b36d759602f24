#include <pybind11/stl.h>

#include "fields.hpp"
#include "job_data.hpp"
#include "plan/result.hpp"
#include "progress.hpp"
#include "submodule.hpp"

namespace py = pybind11;

namespace masscal::bindings {
namespace {

using plan::Planner;
using plan::PlanResult;
using Released = py::call_guard<py::gil_scoped_release>;

// Python has checked the types of the options.
std::unique_ptr<Planner> to_planner(py::handle given, const py::dict& options) {
  const Job job = to_job(given);
  plan::Request request;
  request.declare([&](const char* name, auto& member) {
    member = py::cast<std::remove_reference_t<decltype(member)>>(options[name]);
  });
  const py::gil_scoped_release released;
  return std::make_unique<Planner>(job, request);
}

void bind(py::module_& module) {
  bind_result<PlanResult>(module, "Plan").def("warnings", [](const PlanResult& self) {
    return to_python(self.plan.warnings);
  });
  py::class_<Planner>(module, "Planner")
      .def(py::init(&to_planner))
      .def(
          "run",
          [](Planner& self, double seconds, int threads, py::handle progress) {
            self.run({seconds, threads, python_progress(progress)});
          },
          Released())
      .def(
          "lend",
          [](Planner& self, int count, double seconds, py::handle progress) {
            return self.lend(count, {seconds, 1, python_progress(progress)});
          },
          Released())
      .def("work_on", &Planner::work_on, Released())
      .def("settle", &Planner::settle)
      .def("thousandths_done", &Planner::thousandths_done)
      .def(
          "result", [](const Planner& self) { return std::make_unique<PlanResult>(self.result()); },
          Released());
}

const Submodule registration("plan", bind);

}  // namespace
}  // namespace masscal::bindings
