// The text form of packages, as in a `.kasm` file. docs/stack-machine.md has its grammar.
#pragma once

#include <string>
#include <vector>

#include "kit/stackvm/format/loader.h"

namespace kit::stackvm {

/// Adds the text's packages to `loader`, and gives them in order. Throws a `Failure` with line and
/// column. It checks names, and leaves types to the verifier.
std::vector<const Package*> assemble(std::string text, const std::string& path, Loader& loader);

}  // namespace kit::stackvm
