# A project of its own, which uses an installed kit:
#   cmake -S docs/examples -B examples -DCMAKE_PREFIX_PATH=PREFIX && cmake --build examples
cmake_minimum_required(VERSION 3.25)
project(kit_examples LANGUAGES C)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
find_package(kit REQUIRED)

foreach(example tiny_language fibers sandbox guest_call)
  add_executable(${example} ${example}.c)
  target_link_libraries(${example} PRIVATE kit::kit)
endforeach()

# The guest of `guest_call`. It links against a stand-in for the functions that the host gives it.
set(guest_cc kit::command cc --target=riscv64-linux-gnu -O1 -nostdlib)
set(guest ${CMAKE_CURRENT_SOURCE_DIR}/guest)
add_custom_command(OUTPUT guest.rv64
  COMMAND ${guest_cc} -shared ${guest}/host_stubs.c -o libhost.so
  COMMAND ${guest_cc} ${guest}/guest.c -L. -lhost -o guest.rv64
  DEPENDS ${guest}/guest.c ${guest}/host_stubs.c)
add_custom_target(guest ALL DEPENDS guest.rv64)
