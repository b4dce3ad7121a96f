kit_unit_test(emu kit_emu)
target_compile_definitions(emu_test PRIVATE KIT_GUESTS="${PROJECT_SOURCE_DIR}/corpora/fuzz/guests/")
