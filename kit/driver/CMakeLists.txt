kit_library(kit_driver kit_emu kit_stackvm kit_pipeline)
set_source_files_properties(commands.cpp PROPERTIES
  COMPILE_DEFINITIONS KIT_VERSION="${PROJECT_VERSION}")

kit_command(kit kit_driver main.cpp)
# Relocating the tables would take longer than compiling a small program does.
target_link_options(kit PRIVATE -no-pie -static-libgcc)

foreach(tool cc ar)
  add_custom_command(TARGET kit POST_BUILD
    COMMAND ${CMAKE_COMMAND} -E create_symlink kit $<TARGET_FILE_DIR:kit>/kit-${tool})
endforeach()
