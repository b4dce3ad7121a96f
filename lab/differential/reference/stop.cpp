#include "lab/differential/reference/stop.h"

#include <array>

namespace lab::reference {

std::string_view spelling(Fault fault) {
  static constexpr std::array names{
      "out-of-bounds",      "use-after-free",       "use-after-scope",   "double-free",
      "invalid-free",       "null-access",          "misaligned-access", "invalid-address",
      "uninitialised-read", "signed-overflow",      "bad-shift",         "division-by-zero",
      "float-conversion",   "missing-return-value", "wrong-call-type",   "printf-mismatch",
      "va-arg-mismatch",    "overlapping-memcpy",   "write-to-literal",  "invalid-jump",
      "unreachable-reached"};
  static_assert(names.size() == kit::to_index(Fault::UnreachableReached) + 1);
  return names[kit::to_index(fault)];
}

void stop_undefined(Fault fault, std::string_view message) {
  throw Stop{Ending::Undefined, spelling(fault), std::string(message)};
}

void stop_by_abort(std::string_view message) {
  throw Stop{Ending::Trap, "abort", std::string(message)};
}

void stop_by_arithmetic_fault(std::string_view message) {
  throw Stop{Ending::Trap, "arithmetic", std::string(message)};
}

void stop_out_of(std::string_view resource) {
  throw Stop{Ending::OutOfBudget, resource,
             std::string("the reference evaluator ran out of ").append(resource)};
}

void stop_unsupported(std::string_view feature) {
  throw Stop{Ending::Unsupported, "unsupported",
             std::string("the reference evaluator cannot follow ").append(feature)};
}

}  // namespace lab::reference
