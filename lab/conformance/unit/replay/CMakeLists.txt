kit_unit_test(replay kit_pipeline)
target_compile_definitions(replay_test PRIVATE KIT_ROOT="${PROJECT_SOURCE_DIR}")
