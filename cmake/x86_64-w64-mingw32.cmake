# Cross-compiles for 64-bit Windows with Debian's g++-mingw-w64-x86-64-posix; CTest runs it in Wine.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR x86_64)
set(CMAKE_C_COMPILER x86_64-w64-mingw32-gcc-posix)
set(CMAKE_CXX_COMPILER x86_64-w64-mingw32-g++-posix)
set(CMAKE_RC_COMPILER x86_64-w64-mingw32-windres)
set(CMAKE_EXE_LINKER_FLAGS_INIT -static)
# Wine gets its own folder, and installs neither Mono nor Gecko in it.
set(CMAKE_CROSSCOMPILING_EMULATOR env WINEPREFIX=${CMAKE_BINARY_DIR}/wine WINEDEBUG=-all
  WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe= wine)

# These libraries are only headers, so Debian's copies serve any system. They are linked into a
# folder of their own, because /usr/include also holds the headers of Linux.
set(Eigen3_DIR /usr/share/eigen3/cmake CACHE PATH "")
set(CMAKE_INCLUDE_PATH ${CMAKE_BINARY_DIR}/headers)
file(MAKE_DIRECTORY ${CMAKE_INCLUDE_PATH})
foreach(library boost doctest nlohmann)
  file(CREATE_LINK /usr/include/${library} ${CMAKE_INCLUDE_PATH}/${library} SYMBOLIC)
endforeach()

# The DLL holds code of these packages, so the archive carries their licences.
set(MASSCAL_LINKED_PACKAGES
  gcc-mingw-w64-base libboost-dev libeigen3-dev mingw-w64-common nlohmann-json3-dev)
