// Reads one instruction in AT&T syntax.
#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "kit/arch/x64/syntax.h"

namespace kit::arch::x64 {

using assembly::Assembler;
using assembly::Cursor;
using assembly::lower_case;

namespace {

constexpr uint8_t stack_pointer = 4;
constexpr int64_t x87_register_count = 8;

/// Other spellings of the start of a mnemonic.
constexpr std::pair<std::string_view, std::string_view> synonyms[] = {{"sal", "shl"},
                                                                      {"fildq", "fildll"},
                                                                      {"fistpq", "fistpll"},
                                                                      {"fcompi", "fcomip"},
                                                                      {"fucompi", "fucomip"}};
/// `cmpltsd` and its like are `cmpsd` with the index of the predicate as an immediate.
constexpr std::string_view float_predicates[] = {"eq",  "lt",  "le",  "unord",
                                                 "neq", "nlt", "nle", "ord"};

/// Follows the `%`.
NamedRegister read_register(Assembler& assembler, Cursor& cursor) {
  Cursor start = cursor;
  const std::string name = lower_case(cursor.word());
  if (name == "st") {
    const int64_t number = cursor.peek() == '(' ? assembler.constant(cursor) : 0;
    if (number < 0 || number >= x87_register_count) {
      start.fail("there is no such x87 register");
    }
    return {OperandKind::X87, static_cast<uint8_t>(number)};
  }
  const std::optional<NamedRegister> reg = find_register(name);
  if (!reg) {
    start.fail(fmt::format("'%{}' is not a register that kit knows", name));
  }
  return *reg;
}

uint8_t read_address_register(Assembler& assembler, Cursor& cursor) {
  cursor.expect('%');
  Cursor start = cursor;
  const NamedRegister reg = read_register(assembler, cursor);
  if (reg.kind != OperandKind::General || reg.size != 8) {
    start.fail("an address needs 64-bit general registers");
  }
  return reg.number;
}

/// ( [base] [, index [, scale]] )
void read_address(Assembler& assembler, Cursor& cursor, RegMem& memory) {
  if (cursor.accept("%rip")) {
    memory.base = RegMem::instruction_pointer;
    cursor.expect(')');
    return;
  }
  if (cursor.peek() == '%') {
    memory.base = read_address_register(assembler, cursor);
  }
  if (cursor.accept(',')) {
    memory.index = read_address_register(assembler, cursor);
    const uint64_t scale = cursor.accept(',') ? assembler.constant(cursor) : 1;
    if (!std::has_single_bit(scale) || scale > 8 || memory.index == stack_pointer) {
      cursor.fail("the scale is 1, 2, 4 or 8, and the index is not %rsp");
    }
    memory.scale_log2 = static_cast<uint8_t>(std::countr_zero(scale));
  }
  cursor.expect(')');
}

/// A segment becomes a prefix at once.
ParsedOperand read_operand(Assembler& assembler, Cursor& cursor) {
  ParsedOperand operand{.memory = {.is_memory = true}, .has_star = cursor.accept('*')};
  if (cursor.accept('$')) {
    operand.kind = OperandKind::Immediate;
    operand.value = assembler.expression(cursor);
    return operand;
  }
  if (cursor.accept("%fs:")) {
    assembler.append(to_index(Prefix::Fs), 1);
  } else if (cursor.accept("%gs:")) {
    assembler.append(to_index(Prefix::Gs), 1);
  } else if (cursor.accept('%')) {
    operand.reg = read_register(assembler, cursor);
    operand.kind = operand.reg.kind;
    return operand;
  }
  if (Cursor ahead = cursor; !ahead.accept('(') || (ahead.peek() != '%' && ahead.peek() != ',')) {
    operand.value = assembler.expression(cursor);
  }
  if (cursor.accept('(')) {
    read_address(assembler, cursor, operand.memory);
  }
  return operand;
}

/// Rewrites the other spellings that GNU syntax allows into the table's.
void make_canonical(ParsedInstruction& parsed) {
  std::string& mnemonic = parsed.mnemonic;
  std::vector<ParsedOperand>& operands = parsed.operands;
  for (const auto& [other, usual] : synonyms) {
    if (mnemonic.starts_with(other)) {
      mnemonic.replace(0, other.size(), usual);
    }
  }
  for (int64_t index = 0; index < std::ssize(float_predicates); ++index) {
    const std::string_view predicate = float_predicates[index];
    if (mnemonic.starts_with("cmp") && mnemonic.size() == predicate.size() + 5 &&
        mnemonic.compare(3, predicate.size(), predicate) == 0) {
      mnemonic.erase(3, predicate.size());
      operands.push_back({.kind = OperandKind::Immediate, .value = {.constant = index}});
    }
  }
  const bool has_two = operands.size() == 2;
  if (mnemonic == "movabs") {
    mnemonic += 'q';
  } else if (has_two && (mnemonic.starts_with("test") || mnemonic.starts_with("xchg")) &&
             operands[1].kind == OperandKind::Memory) {
    std::swap(operands[0], operands[1]);
  } else if (has_two && mnemonic.starts_with("imul") &&
             operands[1].kind == OperandKind::Immediate) {
    operands.insert(operands.begin(), operands[0]);
  } else if (has_two && (mnemonic.starts_with("shld") || mnemonic.starts_with("shrd"))) {
    operands.push_back({.kind = OperandKind::General, .reg = *find_register("cl")});
  }
}

}  // namespace

void assemble(Assembler& assembler, Cursor& cursor) {
  ParsedInstruction parsed;
  Cursor start = cursor;
  while (true) {
    parsed.wide |= cursor.accept("{disp32}");
    start = cursor;
    parsed.mnemonic = lower_case(cursor.word());
    const auto* prefix = std::ranges::find(prefix_words, parsed.mnemonic,
                                           &std::pair<std::string_view, Prefix>::first);
    if (prefix == std::end(prefix_words)) {
      break;
    }
    assembler.append(to_index(prefix->second), 1);
    if (cursor.at_end()) {
      return;
    }
  }
  if (!cursor.at_end() && !parsed.mnemonic.empty()) {
    do {
      parsed.operands.push_back(read_operand(assembler, cursor));
    } while (cursor.accept(','));
  }
  std::ranges::reverse(parsed.operands);
  make_canonical(parsed);
  if (!assemble_parsed(assembler, parsed)) {
    start.fail(is_mnemonic(parsed.mnemonic)
                   ? fmt::format("'{}' has no form for these operands", parsed.mnemonic)
                   : fmt::format("'{}' is not an instruction that kit knows", parsed.mnemonic));
  }
}

}  // namespace kit::arch::x64
