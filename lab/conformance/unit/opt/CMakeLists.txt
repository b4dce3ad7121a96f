kit_unit_test(opt kit_opt)
# This one runs for longer than it takes to optimize.
set_source_files_properties(plain_evaluator.cpp PROPERTIES COMPILE_OPTIONS -O2)
