target_sources(masscal_core PRIVATE
  correlation.cpp first_order.cpp graph.cpp linearise.cpp quantity.cpp rounded_correlations.cpp)
