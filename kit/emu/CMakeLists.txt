kit_library(kit_emu kit_interp kit_arch kit_codegen kit_opt kit_obj Threads::Threads)
