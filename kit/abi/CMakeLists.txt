kit_library(kit_abi kit_ir)
kit_keep_apart(aapcs64*.cpp apple_*.cpp lp64d.cpp wasm32.cpp win64_x64.cpp)
