#include "kit/lang/c/tree/type.h"

#include <algorithm>
#include <map>

#include "kit/lang/c/preprocess/identifiers.h"

namespace kit::lang::c {

namespace {

bool changes_when_promoted(Type type) {
  return type->is(TypeKind::Float) || (type->is_integer() && type->size < sizeof(int32_t));
}

bool lengths_are_compatible(const ArrayType& left, const ArrayType& right) {
  const auto is_open = [](const ArrayType& array) {
    return !array.is_complete || array.has_variable_length;
  };
  return is_open(left) || is_open(right) || left.length == right.length;
}

class Comparison {
 public:
  bool compatible(Type left, Type right) {
    while (left.qualifiers() == right.qualifiers()) {
      const TypeNode& first = *left->original;
      const TypeNode& second = *right->original;
      if (&first == &second) {
        return true;
      }
      if (first.kind != second.kind) {
        return (first.is(TypeKind::Enum) && first.element == right.plain()) ||
               (second.is(TypeKind::Enum) && second.element == left.plain());
      }
      if (!shapes_are_compatible(first, second)) {
        return false;
      }
      left = first.element;
      right = second.element;
    }
    return false;
  }

 private:
  /// For two distinct nodes of one kind, leaving their elements aside.
  bool shapes_are_compatible(const TypeNode& left, const TypeNode& right) {
    switch (left.kind) {
      case TypeKind::Pointer:
      case TypeKind::Complex:
        return true;
      case TypeKind::Vector:
        return left.size == right.size;
      case TypeKind::Array:
        return lengths_are_compatible(left.array(), right.array());
      case TypeKind::Function:
        return functions_are_compatible(left.function(), right.function());
      default:
        return false;
    }
  }

  bool functions_are_compatible(const FunctionType& left, const FunctionType& right) {
    if (left.is_microsoft != right.is_microsoft) {
      return false;
    }
    if (!left.has_prototype || !right.has_prototype) {
      const FunctionType& prototype = left.has_prototype ? left : right;
      return !prototype.is_variadic &&
             std::ranges::none_of(prototype.parameters, changes_when_promoted);
    }
    const auto compare = [&] {
      return left.is_variadic == right.is_variadic &&
             std::ranges::equal(left.parameters, right.parameters, [&](Type first, Type second) {
               return parameters_match(first, second);
             });
    };
    if (left.depth <= shallow_depth) {
      return compare();
    }
    const auto [answer, is_new] = answers_.try_emplace({&left, &right});
    return answer->second = is_new ? compare() : answer->second;
  }

  /// A transparent union matches any of its members, as a program's own `bind` needs with glibc.
  bool parameters_match(Type left, Type right) {
    const auto stands_for = [&](Type whole, Type member) {
      return whole->is(TypeKind::Union) && whole->record().is_transparent &&
             std::ranges::any_of(whole->record().fields, [&](const Field& field) {
               return field.type->size == whole->size && compatible(field.type.plain(), member);
             });
    };
    return compatible(left, right) || stands_for(left, right) || stands_for(right, left);
  }

  static constexpr unsigned shallow_depth = 4;
  /// Through typedefs, a type can hold one pair of deep functions exponentially many times.
  std::map<std::pair<const FunctionType*, const FunctionType*>, bool> answers_;
};

class TypeSpeller {
 public:
  explicit TypeSpeller(const Identifiers& identifiers) : identifiers_(identifiers) {}

  std::string describe(Type type) {
    std::string declarator;
    while (is_derived(type) && budget_ > 0) {
      --budget_;
      derive(type, declarator);
      type = type.element();
    }
    std::string text = qualifier_words(type) + (is_derived(type) ? "..." : base_name(type));
    while (declarator.ends_with(' ')) {
      declarator.pop_back();
    }
    return declarator.empty() || declarator[0] == '[' ? text + declarator : text + ' ' + declarator;
  }

 private:
  static bool is_derived(Type type) {
    return type->is_pointer() || type->is_array() || type->is_function();
  }

  static std::string qualifier_words(Type type) {
    static constexpr std::string_view words[] = {"const ", "volatile ", "restrict ", "_Atomic "};
    std::string text;
    for (unsigned index = 0; index < std::size(words); ++index) {
      if (type.has(static_cast<Qualifier>(index))) {
        text += words[index];
      }
    }
    return text;
  }

  void derive(Type type, std::string& declarator) {
    if (type->is_pointer()) {
      declarator = '*' + qualifier_words(type) + declarator;
      return;
    }
    if (declarator.starts_with('*')) {
      declarator = '(' + declarator + ')';
    }
    if (type->is_function()) {
      declarator += '(' + parameter_list(type->function()) + ')';
      declarator += type->function().is_microsoft ? " __attribute__((ms_abi))" : "";
    } else if (type->array().has_variable_length) {
      declarator += "[*]";
    } else {
      declarator += type->is_complete ? '[' + std::to_string(type->array().length) + ']' : "[]";
    }
  }

  std::string parameter_list(const FunctionType& function) {
    std::string text;
    for (const Type parameter : function.parameters) {
      text.append(text.empty() ? "" : ", ").append(describe(parameter));
    }
    if (function.is_variadic) {
      text += text.empty() ? "..." : ", ...";
    }
    return text.empty() && function.has_prototype ? "void" : text;
  }

  std::string tagged_name(std::string keyword, Type type) const {
    const NameId tag = type->tagged().tag;
    return keyword.append(tag == NameId::None ? "<anonymous>" : identifiers_.spelling(tag));
  }

  std::string base_name(Type type) {
    static constexpr std::string_view names[] = {"void",
                                                 "_Bool",
                                                 "char",
                                                 "signed char",
                                                 "unsigned char",
                                                 "short",
                                                 "unsigned short",
                                                 "int",
                                                 "unsigned int",
                                                 "long",
                                                 "unsigned long",
                                                 "long long",
                                                 "unsigned long long",
                                                 "__int128",
                                                 "unsigned __int128",
                                                 "enum",
                                                 "float",
                                                 "_Float32",
                                                 "_Float32x",
                                                 "double",
                                                 "_Float64",
                                                 "_Float64x",
                                                 "long double",
                                                 "_Float128",
                                                 "_Complex",
                                                 "nullptr_t"};
    switch (type->kind) {
      case TypeKind::Enum:
        return tagged_name("enum ", type);
      case TypeKind::Struct:
        return tagged_name("struct ", type);
      case TypeKind::Union:
        return tagged_name("union ", type);
      case TypeKind::Complex:
        return "_Complex " + base_name(type->element);
      case TypeKind::Vector:
        return "__vector(" + std::to_string(type->lane_count()) + ") " + base_name(type->element);
      default:
        return std::string(names[to_index(type->kind)]);
    }
  }

  const Identifiers& identifiers_;
  /// Typedefs can name a type whose full spelling is exponentially long.
  int budget_ = 64;
};

}  // namespace

const Field* RecordType::find(NameId name) const {
  const auto found =
      std::lower_bound(names.begin(), names.end(), name,
                       [](MemberName member, NameId wanted) { return member.name < wanted; });
  return found != names.end() && found->name == name ? &fields[found->field] : nullptr;
}

bool compatible(Type left, Type right) {
  return left == right || Comparison().compatible(left, right);
}

std::string describe(Type type, const Identifiers& identifiers) {
  return TypeSpeller(identifiers).describe(type);
}

}  // namespace kit::lang::c
