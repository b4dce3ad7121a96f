// Parses types, numbers and source locations.
#include <fmt/core.h>

#include <algorithm>

#include "kit/ir/text/literals.h"
#include "kit/ir/text/parser.h"

namespace kit::ir::text {

namespace {

constexpr UInt128 all_ones = ~UInt128{0};

}  // namespace

// type = "void" | "i1" | "i8" | ... | "valist" | $name
std::optional<Type> Parser::accept_type() {
  if (in_.at(TokenKind::TypeName)) {
    const Token name = in_.take();
    const auto found = types_.find(name.value);
    if (found == types_.end()) {
      in_.fail(name.position, fmt::format("type {} is not defined above", name.spelling));
    }
    return found->second;
  }
  for (uint32_t index = 0; index < to_index(Type::FirstAggregate); ++index) {
    if (in_.accept(spelling(static_cast<Type>(index)))) {
      return static_cast<Type>(index);
    }
  }
  return std::nullopt;
}

Type Parser::type() {
  const std::optional<Type> found = accept_type();
  if (!found) {
    in_.fail_expected("a type");
  }
  return *found;
}

// parameter_type = type ["sext" | "zext"]
Parameter Parser::parameter_type() {
  const Type stated = type();
  return {stated, in_.accept_word<Extension>(extension_words).value_or(Extension::None)};
}

// integer = ["-"] number
Parser::Integer Parser::integer() {
  Integer value{.position = in_.peek().position};
  value.negative = in_.accept("-");
  const std::optional<UInt128> magnitude = parse_unsigned(in_.peek().spelling);
  if (!magnitude) {
    in_.fail_expected("an integer of at most 128 bits");
  }
  in_.take();
  value.magnitude = *magnitude;
  return value;
}

/// The two's complement of a value that fits `type` as either a signed or an unsigned number.
UInt128 Parser::fitted(const Integer& value, Type type) const {
  const UInt128 largest = all_ones >> (128 - bit_width(type));
  if (value.magnitude > (value.negative ? largest / 2 + 1 : largest)) {
    in_.fail(value.position, fmt::format("this integer does not fit {}", spelling(type)));
  }
  return value.negative ? -value.magnitude : value.magnitude;
}

Operand Parser::immediate(const Integer& value, Type type) const {
  if (type == Type::Void) {
    in_.fail(value.position, "nothing gives this integer a type; write one first, as in 'i32 1'");
  }
  if (!is_integer(type) && type != Type::I1 && type != Type::Ptr) {
    in_.fail(value.position, "only integers and pointers have immediates; use load_const");
  }
  const auto bits = static_cast<Int128>(fitted(value, type));
  if (type == Type::I128 && bits != static_cast<int64_t>(bits)) {
    in_.fail(value.position, "an i128 immediate must fit a signed i64; use load_const");
  }
  return Operand::immediate(type, static_cast<int64_t>(bits));
}

// offset = [("+" | "-") number]
int64_t Parser::offset() {
  if (in_.accept("+")) {
    return in_.number<int64_t>();
  }
  return in_.at("-") ? static_cast<int64_t>(fitted(integer(), Type::I64)) : 0;
}

// constant = "bits" number | integer | ["-"] (float | "inf" | "nan")
UInt128 Parser::constant(Type type) {
  if (in_.accept("bits")) {
    return in_.unsigned_number(all_ones >> (128 - bit_width(type)));
  }
  if (!is_float(type)) {
    return fitted(integer(), type);
  }
  const bool negative = in_.accept("-");
  const std::optional<UInt128> bits = parse_float(type, in_.peek().spelling, negative);
  if (!bits) {
    in_.fail_expected("a number, 'inf', 'nan' or 'bits'");
  }
  in_.take();
  return *bits;
}

// location = "at" ("none" | [(string | "none") ":"] number ":" number)
SourceLocation Parser::location() {
  in_.expect("at");
  if (in_.accept("none")) {
    if (!in_.accept(":")) {
      return {};
    }
    current_file_ = FileId::None;
  } else if (in_.at(TokenKind::String)) {
    current_file_ = module_.intern_file(in_.string());
    in_.expect(":");
  }
  SourceLocation place{.file = current_file_ ? *current_file_ : module_.intern_file(path_)};
  place.line = in_.number<uint32_t>();
  in_.expect(":");
  place.column = in_.number<uint16_t>();
  return place;
}

SourceLocation Parser::own_location(Position position) {
  const uint32_t column = std::min<uint32_t>(position.column, UINT16_MAX);
  return {position.line, static_cast<uint16_t>(column), module_.intern_file(path_)};
}

}  // namespace kit::ir::text
