// Where the benchmarks find their programs and tools.
#pragma once

#include <string>

#include "lab/differential/process/words.h"

namespace lab::bench {

/// The source tree that this was built from, or what was installed of it.
std::string source_folder();
std::string default_workload_folder();
/// The `kit` command beside this one.
std::string kit_command();
/// The absolute paths of a folder's C files, in order. Throws a `Failure` if there are none.
Words list_workloads(const std::string& folder);

}  // namespace lab::bench
