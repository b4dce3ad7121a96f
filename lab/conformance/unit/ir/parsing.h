// Shorthands for tests that start from `.kir` text.
#pragma once

#include <string>

#include "kit/ir/text.h"
#include "kit/support/diagnostic.h"

namespace kit::ir {

inline Tape parse_text(const std::string& text, bool verify = true) {
  return parse(text, {.path = "test.kir", .triple = "callers-target", .verify = verify});
}

/// A file in which `body` starts on line 3, with a local of each common type to hand.
inline std::string in_function(const std::string& body) {
  return "kir 1\nfunction @f(%a: i32, %n: i64, %p: ptr, %f: f64) {\n" + body + "\nret\n}\n";
}

/// `line:column: message` of the `Failure` that `action` throws; empty if it throws none.
template <typename Action>
std::string error_of(Action action) {
  try {
    action();
    return {};
  } catch (const Failure& failure) {
    const Diagnostic& diagnostic = failure.diagnostic();
    return std::to_string(diagnostic.line) + ":" + std::to_string(diagnostic.column) + ": " +
           diagnostic.message;
  }
}

}  // namespace kit::ir
