// The binary form of packages, as in a `.kpkg` file. docs/stack-machine.md has its layout.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kit/stackvm/format/package.h"

namespace kit::stackvm {

bool is_binary_file(std::string_view bytes);

std::string write_binary(std::span<const Package* const> packages);

/// Gives one package or more. Throws a `Failure` that names the byte at which the file goes wrong.
std::vector<Package> read_binary(std::string_view bytes);

}  // namespace kit::stackvm
