target_sources(masscal_core PRIVATE
  annealing.cpp
  bound.cpp
  comparisons.cpp
  draft.cpp
  exhaustive.cpp
  planner.cpp
  prediction.cpp
  problem.cpp
  report.cpp
  result.cpp
  surrogate.cpp
  symmetric.cpp
  ways.cpp)
