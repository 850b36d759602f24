# The target "package" makes one archive for programs on Windows: the DLL, its import library and
# header, the C# class, the source of the MEX function, their examples and the licences.
install(FILES LICENSE DESTINATION .)
install(DIRECTORY languages/ DESTINATION languages)
install(DIRECTORY examples/embedding/c examples/embedding/csharp examples/embedding/matlab
  DESTINATION examples)
install(FILES examples/embedding/kilogram.json DESTINATION examples)
foreach(package IN LISTS MASSCAL_LINKED_PACKAGES)
  file(REAL_PATH /usr/share/doc/${package}/copyright licence)
  install(FILES ${licence} DESTINATION licences RENAME ${package}.txt OPTIONAL)
endforeach()

set(CPACK_GENERATOR ZIP)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_FILE_NAME masscal-${PROJECT_VERSION}-windows-x64)
include(CPack)
