// The types of a generated C program, and their constants.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "lab/fuzz/choices.h"

namespace lab::fuzz::c {

enum class Kind : uint8_t { Integer, Float, Array, Struct, Union };

struct Type;

struct Member {
  /// Empty for a bit-field that only pads.
  std::string name;
  const Type* type = nullptr;
};

struct Type {
  Kind kind = Kind::Integer;
  /// As a declaration spells it; empty for an array.
  std::string name;
  /// Of an integer or bit-field. For a float it only orders the three.
  unsigned width = 0;
  /// It may be negative.
  bool is_signed = false;
  bool is_bit_field = false;
  /// Of an array.
  const Type* element = nullptr;
  unsigned length = 0;
  /// The variable that holds the length of a variable-length array.
  std::string length_variable;
  std::vector<Member> members;

  bool is_scalar() const { return kind == Kind::Integer || kind == Kind::Float; }
  bool is_record() const { return kind == Kind::Struct || kind == Kind::Union; }
  /// Those that hold a value. A union is only ever used through its first.
  std::vector<Member> used_members() const;
  /// How many scalars it holds.
  unsigned leaf_count() const;
};

/// `type name`, with any dimensions and width.
std::string declare(const Type& type, const std::string& name);
/// The definition of a record, on lines of its own.
std::string define(const Type& record);

inline constexpr unsigned int_width = 32;

class Types {
 public:
  Types(Choices& choices, bool portable, bool has_floats);

  /// `int`, `long long` or their unsigned forms.
  const Type& integer(unsigned width, bool is_signed) const;
  /// What the integer promotions make of a scalar.
  const Type& promoted(const Type& type) const;
  /// What the usual arithmetic conversions make of two scalars.
  const Type& common(const Type& left, const Type& right) const;
  /// The type in which a variadic function receives a value.
  const Type& variadic(const Type& type) const;
  const std::vector<const Type*>& floats() const { return floats_; }
  const std::vector<const Type*>& records() const { return records_; }

  const Type& any_integer() { return *choices_.pick(integers_); }
  const Type& any_scalar();
  /// A scalar or a record.
  const Type& any_value();
  /// A value, or an array of them.
  const Type& any_object();
  const Type& array_of(const Type& element, unsigned length, std::string length_variable = {});
  void add_record(bool has_bit_fields);

  /// A constant that the scalar type holds. It leans to the edges.
  std::string constant(const Type& type);

 private:
  const Type& keep(Type type) { return all_.emplace_back(std::move(type)); }
  Member bit_field(std::string name, bool may_pad);
  std::string integer_constant(const Type& type);
  std::string float_constant(const Type& type);

  Choices& choices_;
  std::deque<Type> all_;
  std::vector<const Type*> integers_;
  std::vector<const Type*> floats_;
  std::vector<const Type*> records_;
};

}  // namespace lab::fuzz::c
