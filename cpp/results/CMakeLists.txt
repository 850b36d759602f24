target_sources(masscal_core PRIVATE
  calibration.cpp
  field.cpp
  monte_carlo.cpp
  regression.cpp
  result.cpp
  scale.cpp
  shared_fields.cpp)
