// What an ordinary identifier can denote.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "kit/ir/cg_target.h"
#include "kit/ir/module.h"
#include "kit/lang/c/tree/tree_arena.h"
#include "kit/lang/c/tree/type.h"

namespace kit::lang::c {

struct Expr;
struct Global;
struct Label;
struct Statement;

enum class EntityKind : uint8_t {
  Typedef,
  Enumerator,
  Local,
  Global,
  /// A name whose use has already been reported as an error.
  Invalid,
};

struct Entity {
  Type type;
  Place place;
  NameId name = NameId::None;
  EntityKind kind = EntityKind::Typedef;
  /// Each use draws a warning.
  bool is_deprecated = false;
};

struct Enumerator : Entity {
  /// Extended as its type asks.
  uint64_t value = 0;
};

struct Variable : Entity {
  /// 0 for the type's own.
  uint32_t alignment = 0;
};

/// An object with automatic storage. Those that the compiler makes up have no name.
struct Local : Variable {
  bool is_register = false;
  bool is_addressed = false;
  /// From `register int x asm("name")`.
  NameId fixed_register = NameId::None;
  /// Lowering fills it in. For a variable-length array, the local that holds its address.
  ir::LocalId id = ir::LocalId::None;
  /// The value of a `const` one, if that is an integer or float constant.
  const Expr* constant = nullptr;
  /// The next whose lifetime is the same block.
  Local* next_in_block = nullptr;
};

/// A pointer inside static data: `base` is a `Global`, `String` or `LabelAddress` expression.
struct StaticPointer {
  uint64_t offset = 0;
  const Expr* base = nullptr;
  int64_t addend = 0;
};

struct StaticData {
  /// More than the type's size if a flexible array member is initialised.
  uint64_t size = 0;
  /// The first bytes; the rest are zero.
  std::span<const uint8_t> bytes;
  /// In order of offset.
  std::span<const StaticPointer> pointers;
};

struct FunctionBody {
  /// As they arrive: an old-style definition's are promoted.
  std::span<Local* const> parameters;
  Statement* block = nullptr;
  /// The labels whose address is taken.
  std::span<Label* const> addressed_labels;
  /// The static locals that are emitted even if nothing refers to them.
  std::span<Global* const> kept_statics;
  Position closing_brace = Position::None;
  /// It subtracts labels, so their addresses are their numbers.
  bool numbers_labels = false;
  /// Holds all of the above, and this object too.
  TreeArena::Block* memory = nullptr;
};

enum class Linkage : uint8_t { None, Internal, External };

enum class GlobalFlag : uint8_t {
  ThreadLocal,
  Defined,
  Tentative,
  /// A call declared it.
  Implicit,
  /// A library function that the compiler declared, and that the program may declare otherwise.
  Predeclared,
  Inline,
  /// Some declaration makes an inline function's definition an external one.
  ExternalDefinition,
  GnuInline,
  AlwaysInline,
  NeverInline,
  Weak,
  Used,
  Common,
  NoCommon,
  ReturnsTwice,
  NoReturn,
};

/// The properties that few symbols have.
struct SymbolDetails {
  std::string_view assembler_name;
  std::string_view section;
  /// The assembler name of the symbol that this one is an alias of.
  std::string_view alias_target;
  int32_t constructor_priority = ir::no_priority;
  int32_t destructor_priority = ir::no_priority;
  ir::DllStorage dll_storage = ir::DllStorage::None;
};

inline constexpr SymbolDetails no_symbol_details;

/// A function, or an object with static or thread storage. One with linkage lasts as long as the
/// unit; any other belongs to the tree that declares it.
struct Global : Variable {
  FlagSet<GlobalFlag, uint16_t> flags;
  Linkage linkage = Linkage::None;
  /// Such an object is static even in a block, since it can never change.
  bool is_constexpr = false;
  /// Ignoring the function's result draws a warning.
  bool result_must_be_used = false;
  std::optional<ir::Visibility> visibility;
  /// Lowering fills these in. An inline definition has a private symbol, used by direct calls.
  ir::SymbolId symbol = ir::SymbolId::None;
  ir::SymbolId inline_symbol = ir::SymbolId::None;
  const SymbolDetails* details = &no_symbol_details;
  /// After an old-style definition, the prototype that a later declaration must match.
  Type implied_prototype;
  /// The definition, from when it is parsed until it is lowered.
  FunctionBody* body = nullptr;
  const StaticData* data = nullptr;
  /// The value of a `const` object, which other static initialisers may read. Null if unknown.
  const StaticData* contents = nullptr;

  bool has(GlobalFlag flag) const { return flags.has(flag); }
  /// Whether the function's body serves only calls from this unit, and defines no external symbol.
  bool has_inline_definition() const {
    return linkage == Linkage::External && has(GlobalFlag::Inline) &&
           !has(GlobalFlag::ExternalDefinition);
  }
};

}  // namespace kit::lang::c
