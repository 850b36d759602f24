target_sources(masscal_core PRIVATE
  big_integer.cpp
  bounder.cpp
  column_order.cpp
  comparisons.cpp
  enumeration.cpp
  exact_loss.cpp
  exchange.cpp
  explorer.cpp
  frontier.cpp
  incumbent.cpp
  orthogonality.cpp
  parcel.cpp
  scheme_tree.cpp
  search.cpp
  space.cpp
  span.cpp
  symmetry.cpp
  walker.cpp
  weighting.cpp)

masscal_add_kernel(relaxation relaxation_kernel.cpp)
