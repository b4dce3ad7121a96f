kit_unit_test(bench lab_bench)
