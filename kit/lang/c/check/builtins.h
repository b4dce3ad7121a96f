// The built-in functions. Most become ordinary expressions here, and so fold as those do.
//
// A row's signature has a letter for the result and one for each parameter:
//
//   v void      b _Bool     i int         u unsigned    l long       q long long   z size_t
//   h uint16_t  w uint64_t  W unsigned __int128         d double     e long double
//   j intmax_t  L unsigned long
//   p void *    P const void *            s char *      S const char *             I int *
//   a va_list   ? any type, left as it is               . any further arguments
//
// and these, which make the row a family whose members differ in their name's suffix:
//
//   R a float (suffix f, l, f32...)       r a pointer to one         C a complex of one
//   n int, long or long long (l, ll)      N the same, unsigned
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "kit/lang/c/check/checker.h"
#include "kit/lang/c/check/declarer.h"

namespace kit::lang::c {

class Builtins;

/// A call whose arguments have been converted as the signature says.
struct BuiltinCall {
  Builtins& builtins;
  Checker& checker;
  Unit& unit;
  /// As the program spells it.
  NameId name;
  Place place;
  Type result;
  std::span<Expr*> arguments;
  uint8_t variant;

  Expr* operator[](size_t index) const { return arguments[index]; }
  Expr* apply(Operator op, Expr* left, Expr* right) const {
    return checker.binary(op, left, right, place);
  }
  Expr* choose(Expr* test, Expr* if_true, Expr* if_false) const {
    return checker.conditional(test, if_true, if_false, place);
  }
  Expr* number(int value) const { return checker.int_constant(value, place.use); }
  Expr* node(Builtin builtin, Type type, std::initializer_list<Expr*> operands) const {
    return checker.builtin(builtin, type, operands, place.use);
  }
  /// Reports "`name` needs `what`", and throws `Rejected`.
  [[noreturn]] void need(const char* what) const {
    unit.reject(place, "'{}' needs {}", name, what);
  }
};

struct BuiltinRow {
  /// Without `__builtin_`, unless it starts with `__atomic_` or `__sync_`.
  std::string_view name;
  std::string_view signature;
  /// Null, or giving null, makes it a call of the library function of this name.
  Expr* (*expand)(const BuiltinCall& call) = nullptr;
  uint8_t variant = 0;
};

template <typename Enum>
constexpr uint8_t variant_of(Enum value) {
  return static_cast<uint8_t>(value);
}

/// The functions that exist only as built-ins.
std::span<const BuiltinRow> general_builtins();
std::span<const BuiltinRow> numeric_builtins();
std::span<const BuiltinRow> atomic_builtins();
/// The library functions that are expanded in line, even when called by their own names.
std::span<const BuiltinRow> expanded_library_functions();
std::span<const BuiltinRow> other_library_functions();

/// A row, and the type that the name's suffix chose.
struct BuiltinMatch {
  const BuiltinRow* row = nullptr;
  TypeKind suffix_type = TypeKind::Void;
  bool is_library = false;

  explicit operator bool() const { return row != nullptr; }
};

BuiltinMatch find_builtin(std::string_view name);

class Builtins {
 public:
  Builtins(Checker& checker, Declarer& declarer, Scopes& scopes);

  /// For a name with no declaration.
  BuiltinMatch find(NameId name);
  /// The type of the library function `name`; null if kit does not know one.
  Type library_type(NameId name);
  /// The function that the library built-in `name` stands for.
  Expr* library_function(NameId name, Place place);
  /// `name` outlives the unit.
  Expr* external_function(std::string_view name, Type type, Place place);
  Expr* call(NameId name, std::span<Expr*> arguments, Place place);
  /// Expands a call of a declared function that is the library's; gives null for any other.
  Expr* expand_library_call(const Global& callee, std::span<Expr*> arguments, Place place);
  /// The pointer to a `va_list` that the IR's ops take.
  Expr* va_list_address(Expr* list);

  /// The function that is being defined, or null.
  const Global* function = nullptr;
  /// Set by each call of `alloca`.
  bool has_called_alloca = false;
  /// Set when the function's body means something only once it is inlined.
  bool needs_inlining = false;

 private:
  struct Known {
    BuiltinMatch match;
    Type type;
  };

  Known& known(NameId name);
  Type letter_type(char letter, TypeKind suffix_type);
  Type function_type(BuiltinMatch match);
  Expr* expand(BuiltinMatch match, NameId name, std::span<Expr*> arguments, Place place);

  Checker& checker_;
  Declarer& declarer_;
  Unit& unit_;
  Type va_list_;
  /// What each name that was asked about is, if anything.
  NameTable<Known> known_;
};

}  // namespace kit::lang::c
