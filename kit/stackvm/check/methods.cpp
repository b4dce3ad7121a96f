// The rules for a function that serves as a method.
//
// Its first type parameters stand for those of the class, and its first parameter is the receiver.
// Any further type parameters are the method's own, and each `callv` supplies them.
#include <fmt/core.h>

#include <algorithm>

#include "kit/stackvm/check/stages.h"
#include "kit/support/diagnostic.h"

namespace kit::stackvm {

namespace {

/// A method's function, with a type for each of its type parameters.
struct Instance {
  const Function& function;
  TypeList arguments;

  TypeId of(Types& types, TypeId type) const {
    return types.substitute(type, function.type_parameters, arguments);
  }
};

/// The method's own type parameters become new ones, which cannot be confused with the class's.
Instance with_fresh_parameters(Program& program, const Method& method) {
  Types& types = program.types;
  Instance instance{program.functions[method.function], method.class_arguments};
  const std::span<const TypeId> own =
      std::span(instance.function.type_parameters).subspan(method.class_arguments.size());
  const size_t first = types.type_parameters.size();
  for (const TypeId parameter : own) {
    const auto number = static_cast<uint32_t>(types.type_parameters.size());
    types.type_parameters.push_back({types.spell(parameter)});
    instance.arguments.push_back(types.intern({.kind = Kind::Variable, .definition = number}));
  }
  for (size_t index = 0; index < own.size(); ++index) {
    types.type_parameters[first + index].bound = instance.of(types, types.upper_class(own[index]));
  }
  return instance;
}

/// Whatever may be passed to the inherited method must suit the new one, and its result likewise.
Instance check_override(Program& program, const Method& inherited, const Method& method) {
  Types& types = program.types;
  const Instance old = with_fresh_parameters(program, inherited);
  Instance instance{program.functions[method.function], method.class_arguments};
  instance.arguments.insert(instance.arguments.end(),
                            old.arguments.begin() + std::ssize(inherited.class_arguments),
                            old.arguments.end());
  const Function& function = instance.function;
  bool fits =
      function.type_parameters.size() == instance.arguments.size() &&
      function.parameter_count == old.function.parameter_count &&
      types.is_subtype(instance.of(types, function.result), old.of(types, old.function.result));
  types.spend(function.parameter_count);
  for (size_t index = 1; fits && index < function.parameter_count; ++index) {
    fits = types.is_subtype(old.of(types, old.function.variables[index]),
                            instance.of(types, function.variables[index]));
  }
  if (!fits) {
    fail(fmt::format("{} cannot override {} as the method '{}': their signatures differ",
                     function.name, old.function.name, method.name));
  }
  return instance;
}

}  // namespace

void add_method(Program& program, Class& owner, std::string_view name, uint32_t function) {
  Types& types = program.types;
  Function& callee = program.functions[function];
  if (callee.is_native || callee.parameter_count == 0 ||
      callee.type_parameters.size() < owner.parameters.size()) {
    fail(
        fmt::format("{} cannot be a method: that takes bytecode, a receiver, and a type parameter "
                    "for each of the class's",
                    callee.name));
  }
  callee.is_method = true;
  Method method{name, function, owner.parameters};
  types.spend(owner.methods.size() / word_size);
  const auto inherited = std::ranges::find(owner.methods, name, &Method::name);
  const Instance instance = inherited == owner.methods.end()
                                ? with_fresh_parameters(program, method)
                                : check_override(program, *inherited, method);
  types.check_arguments(callee.type_parameters, instance.arguments);
  const TypeId receiver = types.class_type(&owner - types.classes.data(), owner.parameters);
  if (!types.is_subtype(receiver, instance.of(types, callee.variables[0]))) {
    fail(fmt::format("{} cannot be a method: its first parameter does not take a {}", callee.name,
                     types.spell(receiver)));
  }
  if (inherited == owner.methods.end()) {
    owner.methods.push_back(std::move(method));
  } else {
    *inherited = std::move(method);
  }
}

}  // namespace kit::stackvm
