// How a region uses the guest's registers, which decides where they are loaded and stored.
#pragma once

#include <vector>

#include "kit/emu/translate/region.h"

namespace kit::emu {

/// What the rest of an execution may do with the registers' present values.
struct Demand {
  /// An instruction of the region may read it.
  RegisterMask live = 0;
  /// That, or it may be seen after the region is left.
  RegisterMask needed = 0;

  bool operator==(const Demand&) const = default;
};

struct Usage {
  Demand at_start;
  /// One for each instruction.
  std::vector<Demand> after;

  /// An edge goes backward to this block. The fields below then describe that loop.
  bool is_loop_head = false;
  /// It cannot be entered in the middle.
  bool has_one_entry = true;
  RegisterMask written = 0;
  /// The live registers that it reads most, as many as the host has room for.
  RegisterMask favourites = 0;
};

/// How many guest registers of each class are worth keeping in the host's.
inline constexpr int host_register_room = 11;
inline constexpr RegisterMask integer_registers = mask_of(first_float_register) - 1;

/// One for each block. With `exact_faults`, a memory access may leave the region.
std::vector<Usage> analyse_usage(const Region& region, bool exact_faults);

}  // namespace kit::emu
