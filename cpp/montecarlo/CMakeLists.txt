target_sources(masscal_core PRIVATE
  characteristic.cpp fingerprint.cpp intervals.cpp law.cpp linear_model.cpp program.cpp
  simulation.cpp summary.cpp tangent.cpp worker.cpp ziggurat.cpp)
masscal_add_kernel(montecarlo kernel.cpp)
