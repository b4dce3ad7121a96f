#include "lab/fuzz/c/types.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "kit/support/bits.h"

namespace lab::fuzz::c {
namespace {

struct Scalar {
  const char* name;
  unsigned width;
  bool is_signed;
  bool is_portable = true;
};

constexpr Scalar integer_rows[] = {{"int", 32, true},        {"unsigned", 32, false},
                                   {"long long", 64, true},  {"unsigned long long", 64, false},
                                   {"short", 16, true},      {"unsigned short", 16, false},
                                   {"signed char", 8, true}, {"unsigned char", 8, false},
                                   {"char", 8, true, false}, {"_Bool", 1, false}};
constexpr Scalar float_rows[] = {
    {"float", 32, true}, {"double", 64, true}, {"long double", 80, true, false}};
constexpr Scalar bit_field_rows[] = {{"signed int", 32, true},
                                     {"unsigned", 32, false},
                                     {"_Bool", 1, false},
                                     {"signed long long", 64, true},
                                     {"unsigned long long", 64, false}};

/// Every scalar of an object is printed, so objects are kept small.
constexpr unsigned most_leaves = 8;

Type scalar_type(Kind kind, const Scalar& row) {
  return {.kind = kind, .name = row.name, .width = row.width, .is_signed = row.is_signed};
}

}  // namespace

std::vector<Member> Type::used_members() const {
  std::vector<Member> used;
  for (const Member& member : members) {
    if (!member.name.empty() && (kind == Kind::Struct || used.empty())) {
      used.push_back(member);
    }
  }
  return used;
}

unsigned Type::leaf_count() const {
  if (kind == Kind::Array) {
    return length * element->leaf_count();
  }
  unsigned count = is_scalar() ? 1 : 0;
  for (const Member& member : used_members()) {
    count += member.type->leaf_count();
  }
  return count;
}

std::string declare(const Type& type, const std::string& name) {
  if (type.kind == Kind::Array) {
    const std::string length =
        type.length_variable.empty() ? std::to_string(type.length) : type.length_variable;
    return declare(*type.element, fmt::format("{}[{}]", name, length));
  }
  const std::string text = name.empty() ? type.name : type.name + " " + name;
  return type.is_bit_field ? fmt::format("{} : {}", text, type.width) : text;
}

std::string define(const Type& record) {
  std::string text = record.name + " {\n";
  for (const Member& member : record.members) {
    text += fmt::format("  {};\n", declare(*member.type, member.name));
  }
  return text + "};\n";
}

Types::Types(Choices& choices, bool portable, bool has_floats) : choices_(choices) {
  for (const Scalar& row : integer_rows) {
    if (row.is_portable || !portable) {
      integers_.push_back(&keep(scalar_type(Kind::Integer, row)));
    }
  }
  for (const Scalar& row : float_rows) {
    if (has_floats && (row.is_portable || (!portable && choices.one_in(2)))) {
      floats_.push_back(&keep(scalar_type(Kind::Float, row)));
    }
  }
}

const Type& Types::integer(unsigned width, bool is_signed) const {
  return *integers_[(width > int_width ? 2 : 0) + (is_signed ? 0 : 1)];
}

const Type& Types::promoted(const Type& type) const {
  return type.kind == Kind::Float ? type
                                  : integer(type.width, type.is_signed || type.width < int_width);
}

const Type& Types::common(const Type& left, const Type& right) const {
  const auto rank = [](const Type* type) {
    return std::tuple(type->kind == Kind::Float, type->width, !type->is_signed);
  };
  return rank(&promoted(left)) < rank(&promoted(right)) ? promoted(right) : promoted(left);
}

const Type& Types::variadic(const Type& type) const {
  if (type.kind == Kind::Float) {
    return common(type, *floats_[1]);
  }
  return type.is_scalar() ? promoted(type) : type;
}

const Type& Types::any_scalar() {
  return !floats_.empty() && choices_.below(5) < 2 ? *choices_.pick(floats_) : any_integer();
}

const Type& Types::any_value() {
  return !records_.empty() && choices_.one_in(3) ? *choices_.pick(records_) : any_scalar();
}

const Type& Types::any_object() {
  const Type* type = &any_value();
  while (2 * type->leaf_count() <= most_leaves && choices_.one_in(4)) {
    type = &array_of(*type, choices_.between(1, std::min(4U, most_leaves / type->leaf_count())));
  }
  return *type;
}

const Type& Types::array_of(const Type& element, unsigned length, std::string length_variable) {
  return keep({.kind = Kind::Array,
               .element = &element,
               .length = length,
               .length_variable = std::move(length_variable)});
}

Member Types::bit_field(std::string name, bool may_pad) {
  Type type = scalar_type(Kind::Integer, choices_.pick(bit_field_rows));
  type.is_bit_field = true;
  type.width = choices_.between(1, choices_.one_in(2) ? type.width : std::min(type.width, 9U));
  if (may_pad && choices_.one_in(4)) {
    name.clear();
    type.width = choices_.one_in(3) ? 0 : type.width;
  }
  return {std::move(name), &keep(std::move(type))};
}

void Types::add_record(bool has_bit_fields) {
  const bool is_union = choices_.one_in(6);
  Type record{.kind = is_union ? Kind::Union : Kind::Struct,
              .name = fmt::format("{}{}", is_union ? "union U" : "struct S", records_.size())};
  // Calling conventions have rules of their own for records of one float type.
  const Type* only = !floats_.empty() && choices_.one_in(5) ? choices_.pick(floats_) : nullptr;
  const int64_t count = choices_.between(1, choices_.one_in(2) ? 3 : 6);
  for (int64_t index = 0; index < count && record.leaf_count() < most_leaves; ++index) {
    std::string name = fmt::format("{}{}", static_cast<char>('a' + index), records_.size());
    if (only != nullptr) {
      record.members.push_back({name, only});
    } else if (has_bit_fields && choices_.one_in(2)) {
      record.members.push_back(bit_field(name, index != 0));
    } else {
      const Type& type = any_object();
      const bool fits = record.leaf_count() + type.leaf_count() <= most_leaves;
      record.members.push_back({name, fits ? &type : &any_scalar()});
    }
  }
  records_.push_back(&keep(std::move(record)));
}

std::string Types::constant(const Type& type) {
  return type.kind == Kind::Float ? float_constant(type) : integer_constant(type);
}

std::string Types::integer_constant(const Type& type) {
  uint64_t bits = choices_.below(10);
  if (choices_.one_in(2)) {
    const uint64_t power = uint64_t{1}
                           << (choices_.one_in(2) ? type.width - 1 : choices_.below(type.width));
    const uint64_t random = choices_.word();
    bits = choices_.pick({power, power - 1, power + 1, -power, ~bits, random, random});
  }
  bits &= kit::low_bits_mask(type.width);
  const bool is_long = type.width > int_width;
  if (!type.is_signed) {
    const char* suffix = is_long ? "ULL" : type.width == int_width ? "U" : "";
    return bits < 256 ? fmt::format("{}{}", bits, suffix) : fmt::format("{:#x}{}", bits, suffix);
  }
  const int64_t value = kit::sign_extend(bits, type.width);
  const char* suffix = is_long ? "LL" : "";
  if (value == (is_long ? INT64_MIN : INT32_MIN)) {
    return fmt::format("({}{} - 1)", value + 1, suffix);
  }
  return fmt::format("{}{}", value, suffix);
}

std::string Types::float_constant(const Type& type) {
  const char* suffix = type.width == 32 ? "f" : type.width == 64 ? "" : "L";
  const char* sign = choices_.one_in(3) ? "-" : "";
  if (choices_.one_in(2)) {
    const char* digits = choices_.pick({"0.0", "1.0", "0.5", "2.5", "3.0", "0.125", "100.75",
                                        "2147483648.0", "4294967296.0", "0x1p63", "0x1p-126"});
    return fmt::format("{}{}{}", sign, digits, suffix);
  }
  // Only as many digits as the type holds, since the rounding of a constant is the compiler's own.
  const unsigned digit_count = type.width == 32 ? 5 : 13;
  const uint64_t fraction = choices_.word() & kit::low_bits_mask(4 * digit_count);
  const int64_t exponent =
      choices_.one_in(4) ? choices_.between(-30, 63) : choices_.between(-4, 10);
  return fmt::format("{}0x1.{:0{}x}p{}{}", sign, fraction, digit_count, exponent, suffix);
}

}  // namespace lab::fuzz::c
