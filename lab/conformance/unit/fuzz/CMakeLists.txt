kit_unit_test(fuzz lab_fuzz)
