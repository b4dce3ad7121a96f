// Prints packages as text that assembles to the same program.
#pragma once

#include <functional>
#include <span>
#include <string>

#include "kit/stackvm/format/package.h"

namespace kit::stackvm {

/// What to add to the comment on the instruction at an offset.
using Annotator = std::function<std::string(const FunctionDefinition& function, size_t offset)>;

/// The packages need not be verified. Throws a `Failure` for what has no spelling.
std::string disassemble(std::span<const Package* const> packages, const Annotator& annotate = {});

}  // namespace kit::stackvm
