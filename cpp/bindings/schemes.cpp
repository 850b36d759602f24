#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "masscal/scheme_enumeration.hpp"
#include "masscal/scheme_search.hpp"
#include "progress.hpp"
#include "submodule.hpp"

namespace py = pybind11;

namespace masscal::bindings {
namespace {

using schemes::Enumeration;
using schemes::Parcel;
using schemes::Problem;
using schemes::Rows;
using schemes::Search;
using Released = py::call_guard<py::gil_scoped_release>;

// Copies an attribute of `from` into a member, unless it is None.
auto reader(py::handle from) {
  return [from](const char* name, auto& member) {
    using Member = std::remove_reference_t<decltype(member)>;
    if (const py::object value = from.attr(name); !value.is_none()) {
      if constexpr (std::is_enum_v<Member>) {
        member = named<Member>(value.cast<std::string>(), name);
      } else {
        member = value.cast<Member>();
      }
    }
  };
}

// The Python class has checked the types of its fields, which have the same names.
Problem read_problem(py::handle given) {
  Problem problem;
  const auto read = reader(given);
  read("nominal_g", problem.nominal_g);
  read("weighings", problem.weighings);
  problem.declare(read);
  if (const py::object model = given.attr("variance"); !model.is_none()) {
    problem.variance.declare(reader(model));
    for (const py::handle range : model.attr("ranges")) {
      schemes::Balance& balance = problem.variance.balances.emplace_back();
      reader(range)("capacity_g", balance.capacity_g);
      reader(range)("repeatability_mg", balance.repeatability_mg);
      reader(range)("between_sequence_mg", balance.between_sequence_mg);
    }
  }
  return problem;
}

void bind_search(py::module_& module) {
  using schemes::Design;
  py::class_<Design>(module, "Design")
      .def_readonly("scheme", &Design::scheme)
      .def_readonly("proved_optimal", &Design::proved_optimal)
      .def_readonly("lower_bound", &Design::lower_bound)
      .def_readonly("nodes", &Design::nodes);
  py::class_<Search>(module, "Search")
      .def(py::init<const Problem&>(), Released())
      .def(
          "run",
          [](Search& search, double seconds, int threads, py::handle progress) {
            search.run({seconds, threads, python_progress(progress)});
          },
          Released())
      .def("lend", &Search::lend)
      .def("settle", &Search::settle)
      .def("finished", &Search::finished)
      .def("closed", &Search::closed)
      .def("result", &Search::result);
  module.def(
      "work_on",
      [](const Problem& problem, const Parcel& parcel, double seconds, int threads) {
        return Search::work_on(problem, parcel, {seconds, threads, {}});
      },
      Released());
}

void bind_enumeration(py::module_& module) {
  py::class_<Enumeration>(module, "Enumeration")
      .def(py::init<const Problem&, double>(), Released())
      .def("comparisons", &Enumeration::comparisons)
      .def("size", &Enumeration::size)
      .def("parts", &Enumeration::parts)
      .def(
          "rank",
          [](const Enumeration& enumeration, int count, std::uint64_t first, std::uint64_t last,
             int threads, py::handle progress) {
            auto ranking = enumeration.rank(count, first, last, threads, python_progress(progress));
            return std::pair(ranking.valid, std::move(ranking.best));
          },
          Released())
      .def("filter", [](const Enumeration& enumeration, std::uint64_t part, double max_loss) {
        schemes::SchemeBatch batch;
        {
          const py::gil_scoped_release released;
          batch = enumeration.filter(part, max_loss);
        }
        const auto array = [](const auto& values) {
          return py::array(static_cast<py::ssize_t>(values.size()), values.data());
        };
        return py::make_tuple(array(batch.counts), array(batch.losses));
      });
}

void bind(py::module_& module) {
  using schemes::Scheme;
  py::class_<Problem>(module, "Problem").def(py::init(&read_problem));
  py::class_<Scheme>(module, "Scheme")
      .def_readonly("rows", &Scheme::rows)
      .def_readonly("readings", &Scheme::readings)
      .def_readonly("loss", &Scheme::loss)
      .def_readonly("exact_loss", &Scheme::exact_loss)
      .def_readonly("variances", &Scheme::variances);
  module.def("comparisons", schemes::list_comparisons, Released());
  module.def("score", schemes::score_scheme, Released());
  bind_search(module);
  bind_enumeration(module);
}

const Submodule registration("schemes", bind);

}  // namespace
}  // namespace masscal::bindings
