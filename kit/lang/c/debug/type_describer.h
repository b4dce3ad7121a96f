// Turns C's types into those of `ir::DebugInfo`.
//
// A `Type` does not remember the typedef that it was written with. So the parser tells this class
// which typedef each declarator began with, and the name is put back where that type turns up.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <span>
#include <tuple>
#include <unordered_map>
#include <utility>
#include <vector>

#include "kit/ir/debug_info.h"
#include "kit/lang/c/tree/record_layout.h"
#include "kit/lang/c/tree/unit.h"

namespace kit::lang::c {

class TypeDescriber {
 public:
  TypeDescriber(Unit& unit, ir::DebugInfo& info) : unit_(unit), info_(info) {}

  /// The declarator of `name`, at `place`, began with this typedef.
  void note_written(NameId name, Place place, const Entity& typedef_entity);
  /// Describes a typedef even if no variable has it.
  void keep_typedef(const Entity& typedef_entity);
  void note_members(Type record, std::span<const MemberDeclaration> members, Place place);
  void note_enumerators(Type enumeration, std::span<Enumerator* const> enumerators, Place place);

  /// The type of an object or function. The sizes of variable-length arrays become locals of
  /// `function`, whose tree is still alive; it is null at file scope.
  ir::SourceTypeId describe(const Entity& entity, ir::SourceFunction* function);
  /// Describes the members of tagged types, which only the end of the unit settles.
  void finish();

 private:
  struct Typedef {
    /// In order of first mention.
    size_t number = 0;
    NameId name = NameId::None;
    Place place;
    Type type;
    ir::SourceTypeId id = ir::SourceTypeId::None;
  };
  struct Definition {
    Place place;
    /// One for each field of a record.
    std::vector<Typedef*> written;
    std::vector<std::pair<NameId, uint64_t>> enumerators;
  };
  /// Identifies a declarator.
  using Key = std::tuple<Position, Position, NameId>;

  Typedef& typedef_of(const Entity& entity);
  Typedef* written_at(NameId name, Place place) const;
  Definition& define(Type tagged, Place place);
  ir::SourceTypeId type_of(Type type, Typedef* written);
  ir::SourceTypeId qualified(ir::SourceTypeId id, Qualifiers qualifiers);
  ir::SourceTypeId named(Typedef& alias);
  ir::SourceTypeId unqualified(Type type, Typedef* written);
  ir::SourceType array(Type type, Typedef* written);
  ir::SourceType function_type(Type type, Typedef* written);
  ir::SourceType basic(Type type) const;
  ir::VariableId size_variable(Type array);
  void complete_typedefs();
  void complete_tagged(Type type, ir::SourceTypeId id);
  std::string name_of(NameId name) const;
  SourceLocation locate(Place place);

  Unit& unit_;
  ir::DebugInfo& info_;
  std::deque<Typedef> typedefs_;
  std::map<Key, Typedef*> declared_;
  std::map<Key, Typedef*> written_;
  std::unordered_map<const TypeNode*, Definition> definitions_;
  /// By node, the qualifiers that an array hands to its elements, and typedef.
  std::map<std::tuple<const TypeNode*, uint8_t, const Typedef*>, ir::SourceTypeId> known_;
  std::map<std::pair<ir::SourceTypeId, ir::SourceTypeKind>, ir::SourceTypeId> known_qualified_;
  // Work that waits, so that long chains of types take no stack.
  std::vector<Typedef*> unfinished_typedefs_;
  std::vector<std::pair<Type, ir::SourceTypeId>> unfinished_tagged_;
  std::vector<Typedef*> kept_typedefs_;
  std::vector<Type> kept_tagged_;
  ir::SourceFunction* function_ = nullptr;
};

}  // namespace kit::lang::c
