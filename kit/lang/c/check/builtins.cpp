// Finds built-in functions by name, and checks their calls against their signatures.
#include "kit/lang/c/check/builtins.h"

#include <utility>

namespace kit::lang::c {

namespace {

constexpr std::string_view builtin_prefix = "__builtin_";

struct Suffix {
  std::string_view text;
  TypeKind type;
};

constexpr Suffix float_suffixes[] = {
    {"", TypeKind::Double},       {"f", TypeKind::Float},       {"l", TypeKind::LongDouble},
    {"f32", TypeKind::Float32},   {"f64", TypeKind::Float64},   {"f128", TypeKind::Float128},
    {"f32x", TypeKind::Float32x}, {"f64x", TypeKind::Float64x}, {"q", TypeKind::Float128}};
constexpr Suffix integer_suffixes[] = {
    {"", TypeKind::Int}, {"l", TypeKind::Long}, {"ll", TypeKind::LongLong}};
constexpr Suffix no_suffixes[] = {{"", TypeKind::Void}};
/// The older atomics may name their operand's size, which the operand itself already gives.
constexpr Suffix size_suffixes[] = {{"", TypeKind::Void},   {"_1", TypeKind::Void},
                                    {"_2", TypeKind::Void}, {"_4", TypeKind::Void},
                                    {"_8", TypeKind::Void}, {"_16", TypeKind::Void}};

std::span<const Suffix> suffixes_of(const BuiltinRow& row) {
  if (row.signature.find_first_of("RrC") != std::string_view::npos) {
    return float_suffixes;
  }
  if (row.signature.find_first_of("nN") != std::string_view::npos) {
    return integer_suffixes;
  }
  if (row.name.starts_with("__sync_")) {
    return size_suffixes;
  }
  return no_suffixes;
}

BuiltinMatch find_in(std::span<const BuiltinRow> rows, std::string_view name, bool is_library) {
  for (const BuiltinRow& row : rows) {
    if (!name.starts_with(row.name)) {
      continue;
    }
    for (const Suffix& suffix : suffixes_of(row)) {
      if (name.substr(row.name.size()) == suffix.text) {
        return {&row, suffix.type, is_library};
      }
    }
  }
  return {};
}

BuiltinMatch find_library_function(std::string_view name) {
  const BuiltinMatch match = find_in(expanded_library_functions(), name, true);
  return match ? match : find_in(other_library_functions(), name, true);
}

}  // namespace

BuiltinMatch find_builtin(std::string_view name) {
  if (!name.starts_with(builtin_prefix)) {
    return find_in(atomic_builtins(), name, false);
  }
  name.remove_prefix(builtin_prefix.size());
  for (const std::span<const BuiltinRow> rows : {general_builtins(), numeric_builtins()}) {
    if (const BuiltinMatch match = find_in(rows, name, false)) {
      return match;
    }
  }
  return find_library_function(name);
}

Builtins::Builtins(Checker& checker, Declarer& declarer, Scopes& scopes)
    : checker_(checker),
      declarer_(declarer),
      unit_(checker.unit()),
      va_list_(scopes.ordinary.find(unit_.identifiers.intern_lasting("__builtin_va_list"))->type) {}

Builtins::Known& Builtins::known(NameId name) {
  Known* entry = known_.find(name);
  if (entry == nullptr) {
    const std::string_view text = unit_.spelling(name);
    entry = unit_.arena.make<Known>(text.starts_with("__")
                                        ? find_builtin(text)
                                        : find_in(expanded_library_functions(), text, true));
    known_.bind(name, entry);
  }
  if (entry->match.is_library && !entry->type) {
    entry->type = function_type(entry->match);
  }
  return *entry;
}

BuiltinMatch Builtins::find(NameId name) {
  return unit_.spelling(name).starts_with("__") ? known(name).match : BuiltinMatch{};
}

Type Builtins::letter_type(char letter, TypeKind suffix_type) {
  TypeTable& types = unit_.types;
  constexpr std::pair<char, TypeKind> basic_letters[] = {
      {'v', TypeKind::Void},          {'b', TypeKind::Bool},           {'i', TypeKind::Int},
      {'u', TypeKind::UnsignedInt},   {'l', TypeKind::Long},           {'q', TypeKind::LongLong},
      {'h', TypeKind::UnsignedShort}, {'W', TypeKind::UnsignedInt128}, {'d', TypeKind::Double},
      {'e', TypeKind::LongDouble},    {'L', TypeKind::UnsignedLong}};
  for (const auto& [candidate, kind] : basic_letters) {
    if (candidate == letter) {
      return types.basic(kind);
    }
  }
  switch (letter) {
    case 'z':
      return types.size_type();
    case 'j':
      return types.integer_of_size(sizeof(int64_t), true);
    case 'w':
      return types.integer_of_size(sizeof(uint64_t), false);
    case 'p':
      return types.void_pointer();
    case 'P':
      return types.pointer_to(types.void_type().with(Qualifier::Const));
    case 's':
      return types.pointer_to(types.basic(TypeKind::Char));
    case 'S':
      return types.pointer_to(types.basic(TypeKind::Char).with(Qualifier::Const));
    case 'I':
      return types.pointer_to(types.int_type());
    case 'a':
      return va_list_->is_array() ? types.pointer_to(va_list_->element) : va_list_;
    case 'R':
    case 'n':
      return types.basic(suffix_type);
    case 'N':
      return types.unsigned_version(types.basic(suffix_type));
    case 'r':
      return types.pointer_to(types.basic(suffix_type));
    case 'C':
      return types.complex_of(types.basic(suffix_type));
    default:
      return {};
  }
}

Type Builtins::function_type(BuiltinMatch match) {
  const std::string_view signature = match.row->signature;
  std::vector<Type> parameters;
  for (const char letter : signature.substr(1)) {
    if (letter != '.') {
      parameters.push_back(letter_type(letter, match.suffix_type));
    }
  }
  return unit_.types.function(letter_type(signature[0], match.suffix_type), parameters,
                              signature.ends_with('.'));
}

Type Builtins::library_type(NameId name) {
  const BuiltinMatch match = find_library_function(unit_.spelling(name));
  return match && unit_.options.library_builtins ? function_type(match) : Type();
}

Expr* Builtins::library_function(NameId name, Place place) {
  const Type type = known(name).type;
  if (!type) {
    unit_.reject(place, "the built-in function '{}' must be called", name);
  }
  std::string_view text = unit_.spelling(name);
  text.remove_prefix(text.starts_with(builtin_prefix) ? builtin_prefix.size() : 0);
  return external_function(text, type, place);
}

Expr* Builtins::external_function(std::string_view name, Type type, Place place) {
  Global& global = declarer_.library_function(unit_.identifiers.intern_lasting(name), type);
  if (!global.type->is_function()) {
    unit_.reject(place, "this needs the library's function '{}', which is an object here", name);
  }
  return checker_.make<GlobalExpr>(ExprKind::Global, type, place.use, &global);
}

Expr* Builtins::expand(BuiltinMatch match, NameId name, std::span<Expr*> arguments, Place place) {
  const BuiltinRow& row = *match.row;
  const bool is_variadic = row.signature.ends_with('.');
  const size_t fixed = row.signature.size() - (is_variadic ? 2 : 1);
  if (arguments.size() < fixed || (arguments.size() > fixed && !is_variadic)) {
    unit_.reject(place, "too {} arguments to '{}'", arguments.size() < fixed ? "few" : "many",
                 name);
  }
  for (size_t index = 0; index < fixed; ++index) {
    Expr*& argument = arguments[index];
    if (const Type type = letter_type(row.signature[index + 1], match.suffix_type)) {
      argument = checker_.transfer(argument, type, Transfer::Argument, argument->place());
    }
  }
  const Type result = letter_type(row.signature[0], match.suffix_type);
  Expr* expansion =
      row.expand({*this, checker_, unit_, name, place, result, arguments, row.variant});
  if (expansion == nullptr) {
    return nullptr;
  }
  return checker_.detached(result ? checker_.convert(expansion, result) : expansion);
}

Expr* Builtins::call(NameId name, std::span<Expr*> arguments, Place place) {
  const BuiltinMatch match = known(name).match;
  if (match.row->expand != nullptr) {
    if (Expr* expansion = expand(match, name, arguments, place)) {
      return expansion;
    }
  }
  return checker_.call(library_function(name, place), arguments, place);
}

Expr* Builtins::expand_library_call(const Global& callee, std::span<Expr*> arguments, Place place) {
  if (callee.linkage != Linkage::External || callee.has(GlobalFlag::Defined)) {
    return nullptr;
  }
  const Known& entry = known(callee.name);
  if (entry.match && unit_.spelling(callee.name).starts_with(builtin_prefix)) {
    return call(callee.name, arguments, place);
  }
  if (!entry.type || entry.match.row->expand == nullptr || !compatible(entry.type, callee.type) ||
      arguments.size() != entry.type->function().parameters.size()) {
    return nullptr;
  }
  // No library has a function `alloca` to fall back on.
  const bool is_wanted = unit_.options.library_builtins || entry.match.row->name == "alloca";
  return is_wanted ? expand(entry.match, callee.name, arguments, place) : nullptr;
}

Expr* Builtins::va_list_address(Expr* list) {
  const Place place = list->place();
  if (unit_.target.microsoft_calls == abi::MicrosoftCalls::OnRequest && list->type->is_pointer() &&
      list->type.element()->is(TypeKind::Char)) {
    return checker_.address_of(list, place);
  }
  if (va_list_->is_array()) {
    Expr* pointer = checker_.rvalue(list);
    if (pointer->type->is_pointer() && pointer->type->element.plain() == va_list_->element) {
      return pointer;
    }
  } else if (list->type.plain() == va_list_) {
    return checker_.address_of(list, place);
  }
  unit_.reject(place, "expected a 'va_list', not '{}'", list->type);
}

}  // namespace kit::lang::c
