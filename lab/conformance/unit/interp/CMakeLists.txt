kit_unit_test(interp kit_interp)
