// The preprocessor's work as text: `-E`, and the rules that `-M` writes for Make.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "kit/lang/c/preprocess/preprocessor.h"

namespace kit::lang::c {

/// Runs the preprocessor to its end. With `line_markers`, compiling the text gives the same lines.
std::string preprocessed_text(Preprocessor& preprocessor, std::string_view path, bool line_markers);

struct MakeRule {
  /// Already escaped.
  std::string targets;
  bool lists_system_headers = true;
  /// Each header gets an empty rule, so that deleting it does not stop Make.
  bool has_phony_targets = false;
};

std::string escaped_for_make(std::string_view path);
std::string make_rule_text(const MakeRule& rule, std::string_view source,
                           std::span<const Dependency> dependencies);

}  // namespace kit::lang::c
