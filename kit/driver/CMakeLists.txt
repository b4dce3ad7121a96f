kit_library(kit_driver kit_emu kit_stackvm kit_pipeline)
set_source_files_properties(commands.cpp PROPERTIES
  COMPILE_DEFINITIONS KIT_VERSION="${PROJECT_VERSION}")

# Loading the C++ libraries and relocating the tables would take longer than compiling a small
# program does.
add_executable(kit main.cpp static_fmt_main.cpp)
kit_keep_apart(static_fmt_main.cpp)
target_link_libraries(kit PRIVATE kit_driver)
target_link_options(kit PRIVATE -no-pie -static-libstdc++ -static-libgcc LINKER:--as-needed)

foreach(tool cc ar)
  add_custom_command(TARGET kit POST_BUILD
    COMMAND ${CMAKE_COMMAND} -E create_symlink kit $<TARGET_FILE_DIR:kit>/kit-${tool})
endforeach()
