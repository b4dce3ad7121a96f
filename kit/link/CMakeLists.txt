kit_library(kit_link kit_obj)
kit_keep_apart(cpu/*.cpp)
