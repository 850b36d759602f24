target_sources(masscal_core PRIVATE
  air.cpp
  clock.cpp
  copies.cpp
  differences.cpp
  drifts.cpp
  indications.cpp
  outliers.cpp
  slips.cpp
  units.cpp)
