#include "kit/debug/settled_frame.h"

namespace kit::debug {

std::optional<SettledFrame> settled_frame(const FrameConvention& convention,
                                          std::span<const FrameRule> rules) {
  SettledFrame frame{convention.stack_pointer, convention.entry_offset};
  bool has_settled = false;
  int depth = 0;
  for (const FrameRule& rule : rules) {
    const bool moves_cfa =
        rule.kind == FrameRuleKind::DefineCfa || rule.kind == FrameRuleKind::DefineCfaOffset;
    if (rule.kind == FrameRuleKind::RememberState || rule.kind == FrameRuleKind::RestoreState) {
      depth += rule.kind == FrameRuleKind::RememberState ? 1 : -1;
      has_settled = true;
    } else if (depth > 0 && (rule.kind != FrameRuleKind::SavedAt)) {
      continue;
    } else if (!has_settled && rule.kind == FrameRuleKind::SavedAt) {
      frame.saves.push_back(rule);
    } else if (!has_settled && moves_cfa && frame.cfa_register == convention.stack_pointer &&
               (rule.kind == FrameRuleKind::DefineCfa ? rule.reg != frame.cfa_register
                                                      : rule.offset > frame.cfa_offset)) {
      frame.cfa_register = rule.kind == FrameRuleKind::DefineCfa ? rule.reg : frame.cfa_register;
      frame.cfa_offset = rule.offset;
    } else {
      return std::nullopt;
    }
  }
  return frame;
}

}  // namespace kit::debug
