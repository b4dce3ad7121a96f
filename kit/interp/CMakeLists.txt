kit_library(kit_interp kit_opt Threads::Threads)

set(dispatchers engine/threaded_dispatch.cpp engine/switch_dispatch.cpp)
set_source_files_properties(engine/threaded_dispatch.cpp PROPERTIES
  COMPILE_DEFINITIONS KIT_INTERP_THREADED=$<BOOL:${KIT_INTERP_THREADED}>)

# In every kind of build, a threaded handler must end in a jump and not a call, which takes
# optimization and no instrumentation. Fused handlers must round as separate ones do.
set(dispatcher_options -O2 -g0 -fno-sanitize=all -fno-stack-protector -fcf-protection=none
  -fno-math-errno -ffp-contract=off -fno-tree-vectorize -fno-tree-slp-vectorize)
set_source_files_properties(${dispatchers} PROPERTIES COMPILE_OPTIONS "${dispatcher_options}")
