kit_library(kit_support fmt::fmt tsl::robin_map)

add_library(kit_static_fmt OBJECT static_fmt_main.cpp)
target_link_libraries(kit_static_fmt PRIVATE fmt::fmt)
