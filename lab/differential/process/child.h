// What a sandbox's child does between `fork` and its job, to look like a newly started program.
#pragma once

#include <sys/types.h>

#include <span>
#include <string>

#include "lab/differential/process/sandbox.h"

namespace lab {

/// `streams[n]` becomes descriptor n, and every other descriptor is closed.
[[noreturn]] void become_child(pid_t parent, const Launch& launch, const std::string& folder,
                               std::span<const int> streams, Callback<int()> job);

}  // namespace lab
