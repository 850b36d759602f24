# Fails if the file DLL needs any DLL that Windows itself does not have.
execute_process(COMMAND ${OBJDUMP} -p ${DLL} OUTPUT_VARIABLE listing COMMAND_ERROR_IS_FATAL ANY)
string(TOLOWER "${listing}" listing)
string(REGEX MATCHALL "dll name: [^\n]+" needed "${listing}")
list(SORT needed)
if(NOT needed STREQUAL "dll name: kernel32.dll;dll name: msvcrt.dll")
  message(FATAL_ERROR "${DLL} needs more than the system: ${needed}")
endif()
