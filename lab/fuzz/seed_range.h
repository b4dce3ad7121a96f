// A range of seeds, as the command line spells it.
#pragma once

#include <cstdint>
#include <string_view>

namespace lab::fuzz {

/// Both ends are included.
struct SeedRange {
  uint64_t first = 0;
  uint64_t last = 0;
};

/// `A..B`, or one number. Throws a `Failure` for anything else, and if B is less than A.
SeedRange parse_seed_range(std::string_view text);

}  // namespace lab::fuzz
