#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "graph_data.hpp"
#include "masscal/linear_model.hpp"
#include "masscal/monte_carlo.hpp"
#include "names.hpp"
#include "plain_arrays.hpp"
#include "progress.hpp"
#include "simulation.hpp"
#include "submodule.hpp"

namespace py = pybind11;

namespace masscal::bindings {
namespace {

using plain::Array;
using plain::to_array;
using plain::to_vector;

py::object to_python(const Summary& summary) {
  const auto module = module_named("masscal.arrays.summary");
  py::dict subtrees;
  for (const auto& [block, moments] : summary.subtrees) {
    py::object control = py::none();
    if (const ControlSums& sums = moments.control; !sums.mean.empty()) {
      control = member(module, "ControlSums")(to_array(sums.mean), to_array(sums.products),
                                              to_array(sums.scatter), to_array(sums.squares),
                                              to_array(sums.crossings));
    }
    subtrees[py::int_(block)] =
        member(module, "Moments")(moments.trials, to_array(moments.mean),
                                  to_array(moments.products), to_array(moments.scatter), control);
  }
  py::object histograms = py::none();
  if (const Histograms& bins = summary.histograms; !bins.centres.empty()) {
    histograms = member(module, "Histograms")(
        to_array(bins.centres), to_array(bins.scales), to_array(bins.least), to_array(bins.most),
        Array<std::uint64_t>({bins.centres.size(), bins.bins()}, bins.counts.data()),
        bins.first_bin);
  }
  return member(module, "Summary")(summary.first, summary.last, subtrees, histograms);
}

Histograms histograms_of(py::handle data) {
  if (data.is_none()) {
    return {};
  }
  return {to_vector<double>(member(data, "centres")),
          to_vector<double>(member(data, "scales")),
          to_vector<double>(member(data, "least")),
          to_vector<double>(member(data, "most")),
          to_vector<std::uint64_t>(member(data, "counts")),
          member(data, "first_bin").cast<std::int64_t>()};
}

ControlSums control_of(py::handle data) {
  if (data.is_none()) {
    return {};
  }
  const auto part = [&](const char* name) { return to_vector<double>(member(data, name)); };
  return {part("mean"), part("products"), part("scatter"), part("squares"), part("crossings")};
}

Summary moments_of(py::handle data) {
  Summary summary{member(data, "first").cast<std::uint64_t>(),
                  member(data, "last").cast<std::uint64_t>(),
                  {},
                  {}};
  for (const auto& [block, moments] : py::dict(member(data, "subtrees"))) {
    summary.subtrees[block.cast<std::uint64_t>()] = {
        member(moments, "trials").cast<std::uint64_t>(), to_vector<double>(member(moments, "mean")),
        to_vector<double>(member(moments, "products")),
        to_vector<double>(member(moments, "scatter")), control_of(member(moments, "control"))};
  }
  return summary;
}

Summary summary_of(py::handle data) {
  Summary summary = moments_of(data);
  summary.histograms = histograms_of(member(data, "histograms"));
  return summary;
}

Array<double> symmetric_to_array(const Matrix& matrix) {
  return Array<double>({matrix.rows(), matrix.cols()}, matrix.data());
}

py::object ends_of(const std::optional<Interval>& ends) {
  return ends ? py::object(py::make_tuple(ends->low, ends->high, ends->low_error, ends->high_error))
              : py::none();
}

// As the numpy reference computes it.
double two_thirds_power(double x) {
  const py::float_ root(member(module_named("numpy"), "cbrt")(x).cast<double>());
  return member(root, "__pow__")(2).cast<double>();
}

py::object accelerated_figures(ControlVariate& control, py::handle data,
                               std::optional<double> coverage) {
  const Summary summary = summary_of(data);
  Accelerated found;
  {
    const py::gil_scoped_release released;
    found = control.figures(summary, coverage);
  }
  py::list symmetric;
  py::list shortest;
  for (std::size_t i = 0; i < found.symmetric.size(); ++i) {
    symmetric.append(ends_of(found.symmetric[i]));
    shortest.append(ends_of(found.shortest[i]));
  }
  const Statistics& moments = found.statistics;
  return member(module_named("masscal.arrays.summary"), "Accelerated")(
      Array<double>(moments.mean.size(), moments.mean.data()),
      Array<double>(moments.mean.size(), moments.mean_error.data()),
      symmetric_to_array(moments.covariance), symmetric_to_array(moments.covariance_error),
      found.moments, found.intervals, symmetric, shortest);
}

std::vector<std::string> warnings_of_fallback(py::handle data,
                                              const std::vector<std::string>& names) {
  Accelerated found;
  found.moments = member(data, "moments").cast<std::vector<bool>>();
  found.intervals = member(data, "intervals").cast<std::vector<bool>>();
  const auto size = static_cast<Index>(found.moments.size());
  const std::vector<double> covariance = to_vector<double>(member(data, "covariance"));
  found.statistics.covariance = Eigen::Map<const Matrix>(covariance.data(), size, size);
  return fallback_warnings(found, names);
}

Array<double> sample(const Simulation& simulation, std::uint64_t first, std::uint64_t last,
                     int threads) {
  Array<double> rows(
      {static_cast<std::size_t>(last > first ? last - first : 0), simulation.outputs()});
  double* data = rows.mutable_data();
  const Progress progress = python_progress(Py_None);
  {
    const py::gil_scoped_release released;
    simulation.sample(first, last, data, threads, progress);
  }
  return rows;
}

void bind(py::module_& module) {
  py::class_<Simulation>(module, "Simulation")
      .def(py::init([](py::handle graph, std::uint64_t seed, bool accelerate) {
             return Simulation(from_graph_data(graph), seed, {}, {}, accelerate);
           }),
           py::arg("graph"), py::arg("seed"), py::arg("accelerate") = false)
      .def_property_readonly("kernel", [](const Simulation& self) { return name(self.kernel()); })
      .def("run", run_simulation)
      .def("sample", sample)
      .def("sum_words", &Simulation::sum_words);

  py::class_<LinearModel>(module, "LinearModel").def(py::init([](py::handle graph) {
    return LinearModel(from_graph_data(graph));
  }));

  py::class_<ControlVariate>(module, "ControlVariate")
      .def(py::init<LinearModel>())
      .def("figures", accelerated_figures);

  py::class_<EmpiricalDistribution>(module, "EmpiricalDistribution")
      .def("quantile", &EmpiricalDistribution::quantile)
      .def("quantile_error", &EmpiricalDistribution::quantile_error)
      .def("symmetric_ends",
           [](const EmpiricalDistribution& self, double coverage) {
             return ends_of(self.symmetric_interval(coverage));
           })
      .def("shortest_ends",
           [](const EmpiricalDistribution& self, double coverage) {
             return ends_of(self.shortest_interval(coverage, two_thirds_power));
           })
      .def("coarse_histogram", [](const EmpiricalDistribution& self) {
        const CoarseHistogram found = self.coarse_histogram();
        return py::make_tuple(to_array(found.edges), to_array(found.counts), found.below,
                              found.above);
      });

  module.def("distributions", [](py::handle data) {
    const Histograms histograms = histograms_of(data);
    py::list result;
    for (std::size_t output = 0; output < histograms.centres.size(); ++output) {
      result.append(EmpiricalDistribution(histograms, output));
    }
    return result;
  });
  module.def("join", [](py::handle earlier, py::handle later) {
    Summary summary = summary_of(earlier);
    summary.append(summary_of(later));
    return to_python(summary);
  });
  module.def("statistics", [](py::handle summary) {
    const Statistics result = statistics(moments_of(summary));
    return py::make_tuple(Array<double>(result.mean.size(), result.mean.data()),
                          symmetric_to_array(result.covariance),
                          symmetric_to_array(result.covariance_error));
  });
  module.def("fallback_warnings", warnings_of_fallback);
  module.def("interval_trials", interval_trials);
  module.def("adaptive_stops", adaptive_stops);
  module.def("fingerprint", [](py::handle graph) { return fingerprint(from_graph_data(graph)); });
  module.attr("STREAM_VERSION") = stream_version;
}

const Submodule registration("montecarlo", bind);

}  // namespace

py::object run_simulation(const Simulation& simulation, std::uint64_t first, std::uint64_t last,
                          bool histograms, int threads, py::handle progress) {
  Summary summary;
  try {
    const Progress report = python_progress(progress);
    const py::gil_scoped_release released;
    summary = simulation.run(first, last, histograms, threads, report);
  } catch (const NonFiniteTrial& fault) {
    const py::object type = member(module_named("masscal.arrays.summary"), "NonFiniteError");
    py::set_error(type, type(fault.what(), fault.trial, fault.output));
    throw py::error_already_set();
  }
  return to_python(summary);
}

}  // namespace masscal::bindings
