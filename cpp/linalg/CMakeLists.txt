target_sources(masscal_core PRIVATE
  batch.cpp
  checks.cpp
  dense.cpp
  elimination.cpp
  factorisation.cpp
  fit.cpp
  least_squares.cpp
  local_errors.cpp
  precision.cpp
  rank.cpp
  refinement.cpp
  rows.cpp
  spectrum.cpp
  svd.cpp
  whitening.cpp)
masscal_add_kernel(linalg kernel.cpp lanes.cpp)
