# Puts `lit` and LLVM's test utilities in the build's bin folder, beside the commands under test.
# Debian keeps them off PATH.

set(KIT_LLVM_FOLDER /usr/lib/llvm-19 CACHE PATH "Where LLVM's lit and FileCheck are installed")

# Writes the command NAME, which runs the shell words COMMAND if PROGRAM was found.
function(kit_write_wrapper name program command)
  if(program)
    set(body "exec ${command} \"$@\"")
  else()
    set(body "echo '${name} is missing: install llvm-19-tools and run CMake again' >&2\nexit 127")
  endif()
  file(GENERATE OUTPUT ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${name} CONTENT "#!/bin/sh\n${body}\n"
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE
                     WORLD_READ WORLD_EXECUTE)
endfunction()

file(MAKE_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
foreach(tool IN ITEMS FileCheck count not split-file)
  find_program(KIT_LLVM_${tool} ${tool} PATHS ${KIT_LLVM_FOLDER}/bin NO_DEFAULT_PATH)
  if(KIT_LLVM_${tool})
    file(CREATE_LINK ${KIT_LLVM_${tool}} ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${tool} SYMBOLIC)
  else()
    kit_write_wrapper(${tool} "" "")
  endif()
endforeach()

find_file(KIT_LIT lit.py PATHS ${KIT_LLVM_FOLDER}/build/utils/lit NO_DEFAULT_PATH)
kit_write_wrapper(lit "${KIT_LIT}"
  "python3 '${KIT_LIT}' '--param=build=${PROJECT_BINARY_DIR}' '--param=llvm=${KIT_LLVM_FOLDER}/bin'")
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/unit)
