kit_library(kit_support fmt::fmt tsl::robin_map)
