target_sources(masscal_core PRIVATE
  acceleration.cpp air_pattern.cpp cells.cpp characteristic.cpp corrected_law.cpp fingerprint.cpp
  intervals.cpp law.cpp linear_model.cpp pilot.cpp procedure.cpp program.cpp simulation.cpp
  summary.cpp tangent.cpp worker.cpp ziggurat.cpp)
masscal_add_kernel(montecarlo kernel.cpp)
