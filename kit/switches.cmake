# The optional parts. A switch changes lists of sources and the definitions of single registry
# files, and nothing else, so every configuration shares its objects with the others.
#
# A part that is off loses its sources. If its folder has a `disabled.cpp`, that stands in for them.

# What `kit_has_feature` knows, and the sources that are left out.
set(KIT_FEATURES "")
set(KIT_LEFT_OUT "")
set(KIT_HAS_EVERY_PART ON)
# Each part's switch as `NAME=0` or `NAME=1`, for a registry file.
set(KIT_PART_DEFINITIONS "")

# The remaining arguments are the patterns of the part's sources, inside `folder`.
macro(kit_part switch feature description folder)
  option(${switch} "Build ${description}" ON)
  set(stand_in ${PROJECT_SOURCE_DIR}/kit/${folder}/disabled.cpp)
  if(${switch})
    list(APPEND KIT_FEATURES ${feature})
    list(APPEND KIT_LEFT_OUT ${stand_in})
  else()
    set(KIT_HAS_EVERY_PART OFF)
    foreach(pattern ${ARGN})
      file(GLOB_RECURSE own_sources ${PROJECT_SOURCE_DIR}/kit/${folder}/${pattern})
      list(REMOVE_ITEM own_sources ${stand_in})
      list(APPEND KIT_LEFT_OUT ${own_sources})
    endforeach()
  endif()
  list(APPEND KIT_PART_DEFINITIONS ${switch}=$<BOOL:${${switch}}>)
endmacro()

kit_part(KIT_ARCH_X64_ENABLED x64 "the x86-64 back end" arch/x64 *.cpp)
kit_part(KIT_ARCH_AA64_ENABLED aa64 "the AArch64 back end" arch/aa64 *.cpp)
kit_part(KIT_ARCH_RV64_ENABLED rv64 "the RISC-V back end" arch/rv64 *.cpp)
kit_part(KIT_ARCH_WASM_ENABLED wasm "the WebAssembly back end" arch/wasm *.cpp)
kit_part(KIT_ARCH_CSOURCE_ENABLED csource "the back end that writes C" arch/csource *.cpp)
# The assembler and the linker share the formats' sources, so only their rows in the registry go.
kit_part(KIT_OBJ_ELF_ENABLED elf "the ELF object format" obj/elf)
kit_part(KIT_OBJ_MACHO_ENABLED macho "the Mach-O object format" obj/macho)
kit_part(KIT_OBJ_COFF_ENABLED coff "the COFF object format" obj/coff)
kit_part(KIT_INTERP_ENABLED interp "the interpreter" interp loader.cpp lower/*.cpp
  engine/*_dispatch.cpp)

# The emulator decodes with one back end and translates with the other.
if(NOT (KIT_ARCH_RV64_ENABLED AND KIT_ARCH_X64_ENABLED))
  message(STATUS "The emulator is left out: it needs the RISC-V and x86-64 back ends")
  set(KIT_EMU_ENABLED OFF)
endif()
kit_part(KIT_EMU_ENABLED emu "the emulator" emu *.cpp)

option(KIT_INTERP_THREADED "Build the threaded dispatcher as well as the switch" ON)
if(KIT_INTERP_ENABLED AND KIT_INTERP_THREADED)
  list(APPEND KIT_FEATURES interp-threaded)
endif()
