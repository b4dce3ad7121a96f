// A package as it is stored: strings, definitions, and the names that it takes from other packages.
// Nothing here is trusted; check/program.h links and verifies it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "kit/stackvm/format/instruction.h"

namespace kit::stackvm {

/// Of both the text and the binary form.
inline constexpr int64_t format_version = 1;

inline constexpr size_t largest_file = size_t{16} << 20;
/// In all the functions of a program.
inline constexpr size_t most_code = size_t{4} << 20;
inline constexpr size_t longest_name = 255;
/// For a package's strings, its definitions of one kind, and a function's blocks.
inline constexpr size_t longest_list = 65535;
inline constexpr size_t most_packages = 1024;
/// For a function's parameters with its locals, for its stack, and for a class's fields or methods.
inline constexpr size_t most_slots = 1024;
inline constexpr size_t most_type_parameters = 32;
/// How many names a type may be written with.
inline constexpr size_t largest_type = 256;
/// For inheritance, `pushtry`, and files that import each other.
inline constexpr size_t deepest_nesting = 256;

enum class DefinitionKind : uint8_t { TypeParameter, Class, Global, Function };
inline constexpr size_t definition_kind_count = 4;

/// The word that begins such a definition in the text form.
std::string_view keyword_of(DefinitionKind kind);
/// What an operation with `Own` or `Foreign` immediates names.
constexpr DefinitionKind named_by(Operation operation) {
  switch (operation) {
    case Operation::LoadGlobal:
    case Operation::StoreGlobal:
      return DefinitionKind::Global;
    case Operation::Call:
      return DefinitionKind::Function;
    case Operation::StaticVariable:
    case Operation::DynamicVariable:
      return DefinitionKind::TypeParameter;
    default:
      return DefinitionKind::Class;
  }
}

struct Symbol {
  DefinitionKind kind = DefinitionKind::Class;
  uint32_t index = 0;
};

struct Reference {
  static constexpr int64_t own = -1;

  int64_t import = own;
  /// Among this package's definitions of the wanted kind, or among the import's names.
  int64_t index = 0;
};

/// What an instruction with `Own` or `Foreign` immediates names.
Reference reference_in(const Instruction& instruction);

struct TypeName {
  Kind kind = Kind::Nothing;
  // The rest is for `Class` and `Variable`.
  bool is_nullable = false;
  Reference definition;
  std::vector<TypeName> arguments;
};

struct Definition {
  std::string name;
  /// In the text that it came from, or 0.
  uint32_t line = 0;
};

/// A global, a field, or a type parameter with its bound.
struct Typed : Definition {
  TypeName type;
};

/// It overrides the inherited method of its name, if there is one.
struct MethodDefinition : Definition {
  Reference function;
};

struct ClassDefinition : Definition {
  std::vector<Reference> type_parameters;
  TypeName base;
  /// Only its own; they are numbered after the inherited ones.
  std::vector<Typed> fields;
  std::vector<MethodDefinition> methods;
};

struct FunctionDefinition : Definition {
  std::vector<Reference> type_parameters;
  std::vector<TypeName> parameters;
  TypeName result;
  /// `Nothing` leaves a local's type to the verifier.
  std::vector<TypeName> locals;
  std::vector<int64_t> block_offsets;
  std::vector<uint8_t> code;
  /// One for each instruction, if it came from text.
  std::vector<uint32_t> lines;
};

struct Import {
  std::string package;
  std::vector<std::string> names;
};

struct Package {
  std::string name;
  /// The file that it came from.
  std::string path;
  std::vector<Import> imports;
  std::vector<std::string> strings;
  std::vector<Typed> type_parameters;
  std::vector<ClassDefinition> classes;
  std::vector<Typed> globals;
  std::vector<FunctionDefinition> functions;
  /// Every definition, by its name.
  std::unordered_map<std::string, Symbol> symbols;

  size_t count(DefinitionKind kind) const;
  const Definition& definition(Symbol symbol) const;
  /// Fills `symbols`. Throws a `Failure` if two definitions have one name.
  void index_symbols();
};

/// The bytes of the first character of non-empty text, or 0 if no name may hold it.
size_t name_character_length(std::string_view text);
/// Letters, digits, `_` and UTF-8 beyond ASCII, with no digit first.
bool is_name(std::string_view text);
/// Whether the text form could not tell a definition of this name from its own words.
bool is_reserved(std::string_view name);

/// Whether `index` is that of one of `count` things.
constexpr bool is_index(int64_t index, size_t count) {
  return static_cast<uint64_t>(index) < count;
}

}  // namespace kit::stackvm
