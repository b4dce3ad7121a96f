// Gives declared names their meaning, and merges the declarations of each name with linkage.
#pragma once

#include <cstdint>

#include "kit/lang/c/check/attributes.h"
#include "kit/lang/c/check/scopes.h"
#include "kit/lang/c/tree/expression.h"
#include "kit/lang/c/tree/unit.h"

namespace kit::lang::c {

enum class StorageClass : uint8_t { None, Typedef, Extern, Static, Auto, Register };

/// Declaration specifiers, or those together with one declarator.
struct Declaration {
  Type type;
  NameId name = NameId::None;
  /// The typedef among the specifiers, if there is one.
  NameId typedef_name = NameId::None;
  /// Of the name, if there is one.
  Place place;
  StorageClass storage = StorageClass::None;
  bool is_thread_local = false;
  bool is_inline = false;
  bool is_constexpr = false;
  /// `_Alignas` is among the specifiers; its value is in `attributes`.
  bool has_alignas = false;
  /// `__auto_type`, or `auto` with no type. `type` then has only the qualifiers.
  bool is_deduced = false;
  /// No type was given, so it is `int`.
  bool is_implicit_int = false;
  /// It is the first clause of a `for`, before C23.
  bool must_be_automatic = false;
  PragmaVisibility pragma_visibility = PragmaVisibility::Unset;
  Attributes attributes;
};

class Declarer {
 public:
  Declarer(Unit& unit, Scopes& scopes);

  void declare_typedef(const Declaration& declaration);
  Enumerator& declare_enumerator(NameId name, Place place, Type type, Int128 value);
  /// An automatic object or a parameter. One with no name is not bound.
  Local& declare_local(const Declaration& declaration);
  Global& declare_static_local(const Declaration& declaration);
  /// A function, an object at file scope, or an `extern` one in a block.
  Global& declare_linked(const Declaration& declaration, bool is_definition);
  /// The function that a call of an undeclared name means. `library_type` may be null.
  Global& declare_by_call(NameId name, Type library_type, Place place);
  /// The external function `name`, whether or not the program declares it.
  Global& library_function(NameId name, Type type);
  /// Keeps later uses of an undeclared name from being reported too.
  void declare_invalid(NameId name);
  /// Applies the pragmas about symbols and completes tentative definitions.
  void finish_unit();

 private:
  template <typename Kind>
  Kind& make(EntityKind kind, const Declaration& declaration, bool is_lasting);
  void predeclare_types();
  Type va_list_type();
  void bind_new(Entity& entity);
  Global& add_linked(const Declaration& declaration, Linkage linkage);
  void merge(Global& global, const Declaration& declaration);
  void merge_inline(Global& global, const Declaration& declaration, bool is_definition);
  void apply_attributes(Global& global, const Declaration& declaration);
  void merge_details(Global& global, const SymbolDetails& details, Place place);
  void apply_pragma(const SymbolPragma& pragma);
  uint32_t object_alignment(const Declaration& declaration);
  void note_previous(const Entity& previous);

  Unit& unit_;
  Scopes& scopes_;
  Entity invalid_{.kind = EntityKind::Invalid};
};

}  // namespace kit::lang::c
