// What the parts of the verifier share. A check throws `BrokenRule`, and whoever knows which
// definition or instruction was being checked adds that.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "kit/ir/verifier.h"

namespace kit::ir::verifier {

struct BrokenRule {
  Rule rule;
  std::string problem;
  /// For a rule that is checked over a whole function.
  std::optional<uint32_t> instruction;
};

[[noreturn]] void refuse(Rule rule, std::string problem);

inline void require(bool holds, Rule rule, const char* problem) {
  if (!holds) {
    refuse(rule, problem);
  }
}

std::string describe(Type type);
/// Zero passes too.
void check_alignment(uint32_t alignment);
void check_type(const Module& module, Type type);
void check_location(const Module& module, SourceLocation location);
const Symbol& checked_symbol(const Module& module, SymbolId id);
const Signature& checked_signature(const Module& module, SignatureId id);

/// The rules that concern one instruction alone, given a function whose header and locals passed.
void check_instruction(const Module& module, const Function& function,
                       const Instruction& instruction);

/// The rules about labels, scopes and paths, for functions whose instructions each passed.
class FlowChecker {
 public:
  void check(const Function& function);

 private:
  struct Scope {
    uint32_t begin = 0;
    uint32_t end = 0;
    bool is_open = false;
    bool is_loop = false;
  };

  void place_labels_and_scopes(const Function& function);
  void check_scope_use(const Instruction& instruction, uint32_t index);
  void check_labels_are_placed(const Function& function) const;
  void check_end_is_unreachable(const Function& function);
  void queue_jumps(const Instruction& instruction);

  IdVector<LabelId, uint32_t> label_places_;
  IdVector<ScopeId, Scope> scopes_;
  std::vector<ScopeId> open_scopes_;
  std::vector<uint32_t> to_visit_;
};

}  // namespace kit::ir::verifier
