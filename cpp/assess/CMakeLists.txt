# Boost.Math needs only its headers. The suffix finds the boost-headers wheel, which pip installs
# for an isolated build.
find_path(MASSCAL_BOOST_INCLUDE_DIR boost/math/distributions/students_t.hpp
  PATH_SUFFIXES boost_headers/include NO_CACHE REQUIRED)
target_include_directories(masscal_core SYSTEM PRIVATE ${MASSCAL_BOOST_INCLUDE_DIR})

target_sources(masscal_core PRIVATE
  calibration.cpp
  capabilities.cpp
  checks.cpp
  class_conditions.cpp
  conformity.cpp
  distributions.cpp
  estimated_variances.cpp
  largest_eigenvalue.cpp
  regression.cpp
  scale.cpp
  validation.cpp
  wording.cpp)
set_source_files_properties(distributions.cpp TARGET_DIRECTORY masscal_core
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
