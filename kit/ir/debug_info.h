// What a debugger needs to know about a module's source: its types, variables and scopes.
//
// A front end fills this in beside the instructions, and none of it changes what a program does.
// It is not part of `.kir` text. A function that is not described still gets its name and lines.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "kit/ir/instruction.h"

namespace kit::ir {

/// `None` is `void`.
enum class SourceTypeId : uint32_t { None };
enum class VariableId : uint32_t { None };
enum class InlinedCallId : uint32_t { None };

enum class SourceTypeKind : uint8_t {
  Boolean,
  SignedCharacter,
  UnsignedCharacter,
  Signed,
  Unsigned,
  Float,
  Complex,
  Pointer,
  Const,
  Volatile,
  Restrict,
  Atomic,
  Typedef,
  Array,
  Vector,
  Struct,
  Union,
  Enum,
  Function,
};

/// A field of a record, a constant of an enum, or a parameter of a function type.
struct SourceMember {
  std::string name;
  SourceTypeId type = SourceTypeId::None;
  /// A constant's value, or a field's offset: in bits for a bit-field, else in bytes.
  uint64_t value = 0;
  /// 0 unless it is a bit-field.
  uint8_t bit_width = 0;
};

struct SourceType {
  SourceTypeKind kind = SourceTypeKind::Signed;
  std::string name;
  /// What is pointed to, qualified, named, held or returned. For an enum, its underlying type.
  SourceTypeId element = SourceTypeId::None;
  /// In bytes; for an array or a vector, in elements.
  uint64_t size = 0;
  /// False for a record with no members yet, an array with no length, and a function type with no
  /// prototype.
  bool is_complete = true;
  bool is_variadic = false;
  /// A variable-length array has `total_size / element_size` elements, or, if its elements are of
  /// one size, `total_size / size`.
  VariableId total_size = VariableId::None;
  VariableId element_size = VariableId::None;
  std::vector<SourceMember> members;
  SourceLocation location;
};

struct SourceVariable {
  /// Empty for one that the compiler made up.
  std::string name;
  SourceTypeId type = SourceTypeId::None;
  SourceLocation location;
  /// It is one of these.
  LocalId local = LocalId::None;
  SymbolId symbol = SymbolId::None;
  /// `local` holds the variable's address.
  bool is_indirect = false;
  /// The legalizer has moved it to the first multiple of `room_alignment` inside this local.
  LocalId room = LocalId::None;
  uint32_t room_alignment = 0;
};

/// A block that declares something. Its code is that whose location is from `begin` to `end`.
struct SourceScope {
  SourceLocation begin;
  SourceLocation end;
  /// An index into the function's scopes, less than this scope's own.
  uint32_t parent = 0;
  std::vector<VariableId> variables;
};

struct SourceFunction {
  std::string name;
  /// Of kind `Function`.
  SourceTypeId type = SourceTypeId::None;
  SourceLocation location;
  std::vector<VariableId> parameters;
  /// The first is the whole body.
  std::vector<SourceScope> scopes;
  /// Every variable that is one of its locals, those with no name included.
  std::vector<VariableId> locals;
};

struct InlinedCall {
  SymbolId callee = SymbolId::None;
  /// Where the call was, and the inlined call that held it, if any.
  SourceLocation location;
  InlinedCallId caller = InlinedCallId::None;
};

/// A place in the source, in one copy of its function.
struct CodeOrigin {
  SourceLocation location;
  InlinedCallId call = InlinedCallId::None;
};

struct DebugInfo {
  /// The main source, and the folder that relative paths start from.
  std::string source_path;
  std::string folder;

  IdVector<SourceTypeId, SourceType> types;
  IdVector<VariableId, SourceVariable> variables;
  /// The variables of file scope.
  std::vector<VariableId> globals;
  /// A function is here by the time of its `end_function`.
  std::map<SymbolId, SourceFunction> functions;

  /// An optimizer's node has room for nothing but a `SourceLocation`. So that of an inlined node
  /// names this file, and its line is an index into `inlined_origins`.
  static constexpr auto inlined_file = static_cast<FileId>(UINT16_MAX);
  IdVector<InlinedCallId, InlinedCall> inlined_calls;
  std::vector<CodeOrigin> inlined_origins;

  CodeOrigin origin_of(SourceLocation location) const {
    return location.file == inlined_file ? inlined_origins[location.line] : CodeOrigin{location};
  }
};

}  // namespace kit::ir
