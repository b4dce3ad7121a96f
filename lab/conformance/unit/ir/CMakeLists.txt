kit_unit_test(ir kit_ir)
target_compile_definitions(ir_test PRIVATE KIT_ROOT="${PROJECT_SOURCE_DIR}")
