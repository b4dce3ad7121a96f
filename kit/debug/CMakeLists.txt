kit_library(kit_debug kit_abi)
