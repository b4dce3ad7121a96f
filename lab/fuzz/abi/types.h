// Random C types for signatures, and values to put in them.
#pragma once

#include <bitset>
#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lab/fuzz/choices.h"

namespace lab::fuzz::abi {

/// What a C compiler may lack. A signature that uses one is skipped for such a compiler.
enum Extension : uint8_t { Int128, Complex, Empty, Packed, Aligned, ExtensionCount };
using Extensions = std::bitset<ExtensionCount>;

enum class Kind : uint8_t { Boolean, Signed, Unsigned, Pointer, Real, Complex, Struct, Union };

struct Type;

struct Member {
  /// Empty for an unnamed bit-field.
  std::string name;
  const Type* type = nullptr;
  /// 0 if it is not an array.
  int length = 0;
  /// Negative if it is not a bit-field.
  int width = -1;
};

struct Type {
  std::string spelling;
  Kind kind = Kind::Struct;
  /// Of an integer's value, or of the significand that every ABI gives a float.
  int bits = 0;
  /// What it becomes as a variadic argument; empty if it stays as it is.
  std::string promoted;
  std::vector<Member> members;

  bool is_record() const { return kind >= Kind::Struct; }
  bool is_integer() const { return kind <= Kind::Unsigned; }
};

/// A scalar within a value.
struct Field {
  /// As in `.m1[2].m0`; empty if the value is itself a scalar.
  std::string path;
  /// A constant expression.
  std::string value;
};

/// Every field of a fresh value, with one member of each union.
std::vector<Field> choose_value(Choices& choices, const Type& type);

class TypeMaker {
 public:
  /// The tags of its records start with `prefix`.
  TypeMaker(Choices& choices, std::string prefix);

  /// The results last as long as the maker.
  const Type& any();
  const Type& scalar();
  /// A record with more of what makes layout hard: bit-fields, and at times `#pragma pack`.
  const Type& any_layout();
  /// A scalar that takes one register of the class.
  const Type& register_filler(bool is_float);

  const std::string& declarations() const { return declarations_; }
  Extensions used() const { return used_; }

 private:
  /// The scalars that a record is made of.
  using Palette = std::vector<const Type*>;

  bool uses(Extension extension, uint64_t one_in);
  Palette choose_palette();
  const Type& record(const Palette& palette, int depth);
  Member member(const Palette& palette, int depth);
  Member bit_field();
  std::string layout_attributes(uint64_t one_in);

  Choices& choices_;
  std::string prefix_;
  Extensions allowed_;
  Extensions used_;
  bool allows_bit_fields_;
  bool allows_unions_;
  bool favours_layout_ = false;
  std::deque<Type> records_;
  std::string declarations_;
};

}  // namespace lab::fuzz::abi
