// What the tables say about operations and opcodes, for the code that writes bytecode.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "kit/interp/engine/bytecode.h"

namespace kit::interp {

/// The machine keeps a latest result of each of these kinds.
enum class ValueKind : uint8_t { Integer, Float, Double };
inline constexpr size_t value_kind_count = 3;

enum class ResultUse : uint8_t {
  None,
  /// It is stored, and becomes the latest of its kind.
  Latest,
  StoredOnly,
  /// It is stored and is the latest integer; no other latest result is left.
  FromCall,
};

struct OperationInfo {
  std::string_view name;
  uint8_t operand_count = 0;
  /// For each operand, the letters of its forms, and the latest result that it would read.
  std::array<std::string_view, most_operands> forms{};
  std::array<ValueKind, most_operands> operand_kinds{};
  ResultUse result_use = ResultUse::None;
  ValueKind result_kind = ValueKind::Integer;
  /// It does nothing but give its result.
  bool is_pure = false;

  bool allows(size_t operand, Form form) const {
    return forms[operand].find(static_cast<char>(form)) != std::string_view::npos;
  }
};

const OperationInfo& info(Operation operation);

/// The opcode of this step alone, with its result stored. The table allows its forms.
Opcode single_opcode(const Step& step);

struct Fusion {
  Opcode opcode{};
  /// Null if there is no such opcode.
  const Sequence* sequence = nullptr;
};

/// The most steps in a fused opcode that starts with this single one.
size_t longest_fusion(Opcode first);

/// The fused opcode for the steps with these single opcodes that stores the fewest results.
/// Bit N of `transient` says that the result of step N need not be stored.
Fusion find_fusion(std::span<const Opcode> singles, unsigned transient);

/// As the list of fused sequences spells it.
std::string spell(const Step& step);

}  // namespace kit::interp
