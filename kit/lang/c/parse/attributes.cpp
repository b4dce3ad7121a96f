// Attributes, in GNU's syntax and in C23's.
#include <bit>

#include "kit/lang/c/parse/parser.h"
#include "kit/lang/c/preprocess/characters.h"

namespace kit::lang::c {

namespace {

/// What `aligned` with no argument means.
constexpr uint32_t largest_useful_alignment = 16;

struct NamedMode {
  std::string_view name;
  Mode mode;
};

constexpr NamedMode modes[] = {
    {"QI", {1}},
    {"byte", {1}},
    {"HI", {2}},
    {"SI", {4}},
    {"DI", {8}},
    {"TI", {16}},
    {"SF", {4, TypeKind::Float}},
    {"SC", {4, TypeKind::Float}},
    {"DF", {8, TypeKind::Double}},
    {"DC", {8, TypeKind::Double}},
    {"XF", {16, TypeKind::LongDouble}},
    {"XC", {16, TypeKind::LongDouble}},
    {"TF", {16, TypeKind::Float128}},
    {"TC", {16, TypeKind::Float128}},
};

constexpr std::pair<std::string_view, ir::Visibility> visibilities[] = {
    {"default", ir::Visibility::Default},
    {"hidden", ir::Visibility::Hidden},
    {"internal", ir::Visibility::Hidden},
    {"protected", ir::Visibility::Protected}};

}  // namespace

// attribute-specifier: __attribute__ (( attribute? (, attribute?)* ))
//                    | [[ attribute? (, attribute?)* ]]
void Parser::attribute_specifier(Attributes& into) {
  const bool is_standard = !accept(TokenKind::Attribute);
  const TokenKind opening = is_standard ? TokenKind::LeftBracket : TokenKind::LeftParen;
  const TokenKind closing = is_standard ? TokenKind::RightBracket : TokenKind::RightParen;
  expect(opening);
  expect(opening);
  do {
    if (token_.has_name()) {
      attribute(into, is_standard);
    }
  } while (accept(TokenKind::Comma));
  expect(closing);
  expect(closing);
}

AttributeKind Parser::attribute_kind(NameId name) {
  if (to_index(name) >= attribute_kinds_.size()) {
    attribute_kinds_.resize(unit_.identifiers.limit());
  }
  uint8_t& known = attribute_kinds_[to_index(name)];
  if (known == 0) {
    known = to_index(find_attribute(unit_.spelling(name))) + 1;
  }
  return static_cast<AttributeKind>(known - 1);
}

// attribute: (vendor ::)? name (( arguments? ))?
void Parser::attribute(Attributes& into, bool is_standard) {
  NameId name = token_.name();
  const Place place = advance();
  bool is_foreign = false;
  if (is_standard && accept(TokenKind::Colon)) {
    const std::string_view vendor = without_underscores(unit_.spelling(name));
    is_foreign = vendor != "gnu" && vendor != "clang";
    expect(TokenKind::Colon);
    if (!token_.has_name()) {
      reject_token("an attribute's name");
    }
    name = token_.name();
    advance();
  }
  const AttributeKind kind = is_foreign ? AttributeKind::Unknown : attribute_kind(name);
  if (kind == AttributeKind::Refused) {
    unit_.refuse(place, "the attribute '{}'", name);
  }
  const abi::MicrosoftCalls calls = unit_.target.microsoft_calls;
  if ((kind == AttributeKind::MicrosoftAbi && calls == abi::MicrosoftCalls::Never) ||
      (kind == AttributeKind::SysvAbi && calls == abi::MicrosoftCalls::Always)) {
    unit_.refuse(place, "the attribute '{}' on this target", name);
  }
  if (kind == AttributeKind::Unknown) {
    unit_.warn(Warning::Attributes, place, "the unknown attribute '{}' is ignored", name);
  }
  if (kind <= AttributeKind::MustTail) {
    into.flags |= kind;
  }
  if (kind > AttributeKind::MustTail && kind < AttributeKind::Ignored) {
    const bool has_parentheses = accept(TokenKind::LeftParen);
    if (has_parentheses && !at(TokenKind::RightParen)) {
      attribute_arguments(kind, into);
    } else {
      attribute_without_arguments(kind, into, place);
    }
    if (has_parentheses) {
      expect(TokenKind::RightParen);
    }
  } else if (at(TokenKind::LeftParen)) {
    skip_parenthesised();
  }
}

SymbolDetails& Parser::edit_details(Attributes& into) {
  SymbolDetails& copy = *unit_.arena.make<SymbolDetails>(*into.details);
  into.details = &copy;
  return copy;
}

void Parser::attribute_without_arguments(AttributeKind kind, Attributes& into, Place place) {
  switch (kind) {
    case AttributeKind::Aligned:
      into.alignment = std::max(into.alignment, largest_useful_alignment);
      break;
    case AttributeKind::Constructor:
      edit_details(into).constructor_priority = ir::default_priority;
      break;
    case AttributeKind::Destructor:
      edit_details(into).destructor_priority = ir::default_priority;
      break;
    case AttributeKind::DllImport:
      edit_details(into).dll_storage = ir::DllStorage::Import;
      break;
    case AttributeKind::DllExport:
      edit_details(into).dll_storage = ir::DllStorage::Export;
      break;
    case AttributeKind::WeakReference:
      // `alias` names the target.
      into.flags |= {AttributeKind::Weak, AttributeKind::WeakReference};
      break;
    default:
      unit_.error(place, "this attribute needs an argument");
  }
}

void Parser::attribute_arguments(AttributeKind kind, Attributes& into) {
  const Place place = token_.place;
  const auto bounded = [&](const char* what, uint64_t limit) {
    const Int128 value = constant_expression(what).value();
    if (value < 0 || value > limit) {
      unit_.reject(place, "{} must be from 0 to {}", what, limit);
    }
    return static_cast<int32_t>(value);
  };
  switch (kind) {
    case AttributeKind::Aligned:
      into.alignment =
          std::max(into.alignment, alignment_value(constant_expression("an alignment")));
      break;
    case AttributeKind::VectorSize:
      into.vector_size = bounded("a vector's size", limits::vector_size);
      break;
    case AttributeKind::Mode:
      into.mode = mode_name();
      break;
    case AttributeKind::Section:
      edit_details(into).section = plain_string();
      break;
    case AttributeKind::Alias:
      edit_details(into).alias_target = plain_string();
      break;
    case AttributeKind::WeakReference:
      edit_details(into).assembler_name = plain_string();
      into.flags |= {AttributeKind::Weak, AttributeKind::WeakReference};
      break;
    case AttributeKind::Visibility:
      into.visibility = visibility_name();
      break;
    case AttributeKind::Constructor:
      edit_details(into).constructor_priority = bounded("a priority", ir::default_priority);
      break;
    case AttributeKind::Destructor:
      edit_details(into).destructor_priority = bounded("a priority", ir::default_priority);
      break;
    case AttributeKind::DllImport:
    case AttributeKind::DllExport:
      unit_.reject(place, "this attribute takes no argument");
    default: {
      const Expr* function = assignment_expression();
      if (!function->is(ExprKind::Global) || !function->type->is_function()) {
        unit_.reject(place, "the attribute 'cleanup' needs the name of a function");
      }
      into.cleanup = function->as<GlobalExpr>().global;
    }
  }
}

uint32_t Parser::alignment_value(const IntegerExpr& value) {
  if (value.value() < 0 || value.value() > limits::alignment ||
      (value.low != 0 && !std::has_single_bit(value.low))) {
    unit_.reject(value.place(), "an alignment must be a power of two, up to {}",
                 uint64_t{limits::alignment});
  }
  return value.low;
}

ir::Visibility Parser::visibility_name() {
  const Place place = token_.place;
  const std::string_view name = plain_string();
  for (const auto& [candidate, visibility] : visibilities) {
    if (candidate == name) {
      return visibility;
    }
  }
  unit_.reject(place, "a visibility must be default, hidden, internal or protected");
}

Mode Parser::mode_name() {
  const Place place = token_.place;
  const std::string_view name = without_underscores(unit_.spelling(expect_identifier()));
  if (name == "word" || name == "pointer" || name == "unwind_word") {
    return {unit_.target.pointer_size};
  }
  for (const NamedMode& candidate : modes) {
    if (candidate.name == name) {
      return candidate.mode;
    }
  }
  unit_.refuse(place, "the machine mode '{}'", name);
}

Type Parser::apply_mode(Type type, Mode mode, Place place) {
  const bool is_integer_mode = mode.float_kind == TypeKind::Void;
  if (is_integer_mode && type->is_integer()) {
    return types_.integer_of_size(mode.size, type->is_signed).with(type.qualifiers());
  }
  if (is_integer_mode && type->is_pointer() && mode.size == type->size) {
    return type;
  }
  if (is_integer_mode || !(type->is_float() || type->is_complex())) {
    unit_.reject(place, "the machine mode does not suit '{}'", type);
  }
  const Type real = types_.basic(mode.float_kind);
  return (type->is_complex() ? types_.complex_of(real) : real).with(type.qualifiers());
}

Type Parser::apply_vector_size(Type type, uint32_t size, Place place) {
  if (!type->is_real() || type->is(TypeKind::Bool)) {
    unit_.reject(place, "there are no vectors of '{}'", type);
  }
  if (size < type->size || !std::has_single_bit(size)) {
    unit_.reject(place, "the number of a vector's elements must be a power of two");
  }
  return types_.vector_of(type, size);
}

}  // namespace kit::lang::c
