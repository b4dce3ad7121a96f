kit_unit_test(objects kit_jit kit_link)
