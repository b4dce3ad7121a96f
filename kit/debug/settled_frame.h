// The frame that a function has between its prologue and its epilogues.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kit/debug/call_frame.h"

namespace kit::debug {

struct SettledFrame {
  /// The canonical frame address is this register plus this offset.
  uint8_t cfa_register;
  int32_t cfa_offset;
  /// Those of the rules that are `SavedAt`.
  std::vector<FrameRule> saves;
};

/// Nothing unless the rules build one frame, and undo it only between `RememberState` and
/// `RestoreState`.
std::optional<SettledFrame> settled_frame(const FrameConvention& convention,
                                          std::span<const FrameRule> rules);

}  // namespace kit::debug
