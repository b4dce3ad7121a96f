kit_library(kit_link kit_obj)
