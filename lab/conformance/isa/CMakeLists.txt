# Each `CPU_main.cpp` makes `CPU-rows`, which prints random instances of that CPU's ISA table.
file(GLOB sources CONFIGURE_DEPENDS *_main.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM stem)
  string(REPLACE _main -rows name ${stem})
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE kit_arch)
endforeach()
