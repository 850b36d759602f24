target_sources(masscal_core PRIVATE
  aerostatic.cpp
  aerostatic_pass.cpp
  aerostatic_report.cpp
  curve.cpp
  curve_use.cpp
  derivative.cpp
  gauss_newton.cpp
  line_scan.cpp
  minimiser.cpp
  scale.cpp
  scale_fit.cpp
  scale_plan.cpp
  straight_line.cpp
  trials.cpp
  uniqueness.cpp)
