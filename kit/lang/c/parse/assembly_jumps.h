// Rewrites the text of an `asm goto` so that it never leaves its block.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kit/abi/target.h"

namespace kit::lang::c {

struct AssemblyJumps {
  /// The output that is added after the others. It gets a label's place in the list, from 1, or 0.
  static constexpr std::string_view choice_name = "__kit_choice";

  /// As the text numbers its operands.
  size_t first_input = 0;
  size_t first_label = 0;
  std::vector<std::string_view> labels;

  /// Gives nothing if the text refers to a label that is not listed.
  std::optional<std::string> rewrite(std::string_view text, const abi::Target& target) const;
};

}  // namespace kit::lang::c
