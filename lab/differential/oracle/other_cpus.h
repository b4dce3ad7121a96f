// What only a compiler for another CPU can tell: that a program is not written for that CPU, or
// that it rightly behaves in another way there.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lab/differential/oracle/grouping.h"

namespace lab {

/// Marks a refusal as `Unsupported` if the program runs on some other CPU, and is not valid on this
/// one: it has that CPU's assembly, headers or libraries, or is a tape for it.
void excuse_wrong_cpus(Trial& trial, std::span<Run> runs);

/// Why a group of lanes for other CPUs differs, if the outside compiler for one of them agrees.
std::optional<Cause> confirm_by_peer(Trial& trial, const Group& group);

}  // namespace lab
