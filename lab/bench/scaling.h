// C programs of any size, each large in one way, to show costs that grow faster than their input.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace lab::bench {

struct Shape {
  std::string_view name;
  std::string (*write)(unsigned size);
  /// The smaller of the two sizes that are measured.
  unsigned size;
  /// What is measured is linking its object, not compiling it.
  bool is_for_linker = false;
};

inline constexpr unsigned scaling_factor = 10;

std::span<const Shape> all_shapes();

}  // namespace lab::bench
