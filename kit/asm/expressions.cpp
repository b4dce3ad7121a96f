// Expressions, with GNU's precedences. Arithmetic wraps at 64 bits.
#include <charconv>
#include <utility>

#include "kit/asm/assembler.h"

namespace kit::assembly {

using obj::SymbolId;

namespace {

constexpr unsigned deepest_expression = 200;

struct Operator {
  std::string_view spelling;
  unsigned precedence;
  /// Null for the two that can take symbols.
  uint64_t (*apply)(uint64_t left, uint64_t right);
};

constexpr uint64_t truth(bool holds) {
  return holds ? UINT64_MAX : 0;
}

constexpr int64_t as_signed(uint64_t value) {
  return static_cast<int64_t>(value);
}

constexpr uint64_t quotient(uint64_t left, uint64_t right) {
  return as_signed(right) == -1 ? 0 - left : as_signed(left) / as_signed(right);
}

// A spelling comes before those that it begins with.
constexpr Operator operators[] = {
    {"||", 1, [](uint64_t left, uint64_t right) -> uint64_t { return left != 0 || right != 0; }},
    {"&&", 1, [](uint64_t left, uint64_t right) -> uint64_t { return left != 0 && right != 0; }},
    {"<<", 4, [](uint64_t left, uint64_t right) { return right < 64 ? left << right : 0; }},
    {">>", 4, [](uint64_t left, uint64_t right) { return right < 64 ? left >> right : 0; }},
    {"==", 2, [](uint64_t left, uint64_t right) { return truth(left == right); }},
    {"!=", 2, [](uint64_t left, uint64_t right) { return truth(left != right); }},
    {"<=", 2,
     [](uint64_t left, uint64_t right) { return truth(as_signed(left) <= as_signed(right)); }},
    {">=", 2,
     [](uint64_t left, uint64_t right) { return truth(as_signed(left) >= as_signed(right)); }},
    {"<", 2,
     [](uint64_t left, uint64_t right) { return truth(as_signed(left) < as_signed(right)); }},
    {">", 2,
     [](uint64_t left, uint64_t right) { return truth(as_signed(left) > as_signed(right)); }},
    {"+", 2, nullptr},
    {"-", 2, nullptr},
    {"|", 3, [](uint64_t left, uint64_t right) { return left | right; }},
    {"&", 3, [](uint64_t left, uint64_t right) { return left & right; }},
    {"^", 3, [](uint64_t left, uint64_t right) { return left ^ right; }},
    {"*", 4, [](uint64_t left, uint64_t right) { return left * right; }},
    {"/", 4, quotient},
    {"%", 4, [](uint64_t left, uint64_t right) { return left - quotient(left, right) * right; }},
};

const Operator* accept_operator(Cursor& cursor, unsigned least_precedence) {
  if (std::string_view("|&<>=!+-^*/%").find(cursor.peek()) == std::string_view::npos) {
    return nullptr;
  }
  for (const Operator& candidate : operators) {
    if (Cursor after = cursor; after.accept(candidate.spelling)) {
      if (candidate.precedence < least_precedence) {
        return nullptr;
      }
      cursor = after;
      return &candidate;
    }
  }
  return nullptr;
}

Value negated(Value value) {
  std::swap(value.symbol, value.subtracted);
  value.constant = as_signed(0 - static_cast<uint64_t>(value.constant));
  return value;
}

uint64_t number_in(Cursor& cursor, const Value& value) {
  if (!value.is_constant()) {
    cursor.fail("expected a number, but this depends on an address");
  }
  return static_cast<uint64_t>(value.constant);
}

}  // namespace

Value Assembler::expression(Cursor& cursor) {
  return binary_expression(cursor, 0, 0);
}

int64_t Assembler::constant(Cursor& cursor) {
  Cursor start = cursor;
  return as_signed(number_in(start, expression(cursor)));
}

Value Assembler::sum(Cursor& cursor, Value left, Value right) const {
  uint64_t total = static_cast<uint64_t>(left.constant) + static_cast<uint64_t>(right.constant);
  // Two places in one section are a known distance apart.
  for (SymbolId* added : {&left.symbol, &right.symbol}) {
    for (SymbolId* subtracted : {&left.subtracted, &right.subtracted}) {
      const obj::Symbol& first = object_.symbols[*added];
      const obj::Symbol& second = object_.symbols[*subtracted];
      if (first.section != obj::SectionId::None && first.section == second.section) {
        total += first.value - second.value;
        *added = *subtracted = SymbolId::None;
      }
    }
  }
  const auto only = [&](SymbolId first, SymbolId second) {
    if (first != SymbolId::None && second != SymbolId::None) {
      cursor.fail("two addresses cannot be added");
    }
    return first != SymbolId::None ? first : second;
  };
  return {only(left.symbol, right.symbol), only(left.subtracted, right.subtracted),
          as_signed(total), left.modifier.empty() ? right.modifier : left.modifier};
}

Value Assembler::binary_expression(Cursor& cursor, unsigned least_precedence, unsigned depth) {
  Value left = primary_expression(cursor, depth);
  while (const Operator* found = accept_operator(cursor, least_precedence)) {
    Cursor start = cursor;
    const Value right = binary_expression(cursor, found->precedence + 1, depth + 1);
    if (found->apply == nullptr) {
      left = sum(start, left, found->spelling == "+" ? right : negated(right));
    } else if (number_in(start, right) == 0 && (found->spelling == "/" || found->spelling == "%")) {
      start.fail("division by zero");
    } else {
      left.constant = as_signed(found->apply(number_in(start, left), number_in(start, right)));
    }
  }
  return left;
}

Value Assembler::primary_expression(Cursor& cursor, unsigned depth) {
  if (depth > deepest_expression) {
    cursor.fail("the expression nests more than 200 deep");
  }
  const char first = cursor.peek();
  if (first >= '0' && first <= '9') {
    return number(cursor);
  }
  if (cursor.accept('(')) {
    const Value inner = binary_expression(cursor, 0, depth + 1);
    cursor.expect(')');
    return inner;
  }
  if (cursor.accept('\'')) {
    const Value code{.constant = static_cast<unsigned char>(cursor.character())};
    cursor.accept('\'');
    return code;
  }
  if (cursor.accept('+') || cursor.accept('-')) {
    const Value operand = primary_expression(cursor, depth + 1);
    return first == '-' ? negated(operand) : operand;
  }
  if (cursor.accept('~') || cursor.accept('!')) {
    const uint64_t operand = number_in(cursor, primary_expression(cursor, depth + 1));
    return {.constant = first == '~' ? as_signed(~operand) : int64_t{operand == 0}};
  }
  const std::string_view name = cursor.symbol_name();
  Value value = name == "."
                    ? Value{.symbol = section_symbol(section_), .constant = as_signed(offset())}
                    : value_of(symbol(name));
  if (cursor.accept('@')) {
    value.modifier = cursor.word();
  }
  return value;
}

Value Assembler::value_of(SymbolId id) const {
  const obj::Symbol& row = object_.symbols[id];
  return row.absolute ? Value{.constant = as_signed(row.value)} : Value{.symbol = id};
}

/// Or a reference to a numbered label, such as `1b` or `2f`.
Value Assembler::number(Cursor& cursor) {
  Cursor start = cursor;
  std::string_view digits = cursor.word();
  if (digits.find_first_not_of("0123456789") == digits.size() - 1 &&
      (digits.ends_with('b') || digits.ends_with('f'))) {
    return {.symbol =
                numbered_label(digits.substr(0, digits.size() - 1), digits.ends_with('f') ? 1 : 0)};
  }
  int base = digits[0] == '0' ? 8 : 10;
  if (base == 8 && digits.size() > 2 &&
      std::string_view("xXbB").find(digits[1]) != std::string_view::npos) {
    base = digits[1] == 'x' || digits[1] == 'X' ? 16 : 2;
    digits.remove_prefix(2);
  }
  uint64_t value = 0;
  const auto [end, error] =
      std::from_chars(digits.data(), digits.data() + digits.size(), value, base);
  if (error != std::errc() || end != digits.data() + digits.size()) {
    start.fail("expected a number of at most 64 bits");
  }
  return {.constant = as_signed(value)};
}

}  // namespace kit::assembly
