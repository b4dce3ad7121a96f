// The type rules of the instructions that describe types, and of the casts.
#include <fmt/core.h>

#include <algorithm>

#include "kit/stackvm/check/verifier.h"
#include "kit/support/diagnostic.h"

namespace kit::stackvm {

namespace {

/// `T?` does not count, as both `String` and `String?` would make `String?` of it.
bool mentions(Types& types, TypeId type, TypeId variable) {
  types.spend(1);
  return type == variable || std::ranges::any_of(types[type].arguments, [&](TypeId argument) {
           return mentions(types, argument, variable);
         });
}

}  // namespace

void Verifier::check_type_step() {
  const Operation operation = step_->operation();
  const Instruction& instruction = step_->instruction;
  // For a dynamic instruction, `subject` gives way to its constant.
  const auto named = [&] {
    return function_.unit->resolve(reference_in(instruction), named_by(operation));
  };
  switch (operation) {
    case Operation::StaticClass:
      return push_type(pop_class_type(named()));
    case Operation::DynamicClass: {
      const TypeId type = pop_class_type(named());
      const TypeList& arguments = types_[type].arguments;
      std::for_each(arguments.rbegin(), arguments.rend(),
                    [&](TypeId argument) { pop(description_of(argument)); });
      push_type(type);
      return push_description();
    }
    case Operation::StaticVariable:
    case Operation::DynamicVariable: {
      const TypeId type = types_.intern({.kind = Kind::Variable, .definition = named()});
      types_.check_well_formed(type, function_.type_parameters);
      push_type(type);
      return operation == Operation::DynamicVariable ? push_description() : void();
    }
    case Operation::StaticFlags:
    case Operation::DynamicFlags: {
      if ((instruction.immediates[0] & ~nullable_flag) != 0) {
        fail("the only flag is 1, for nullable");
      }
      const TypeId type = pop_types(1)[0];
      push_type(types_.with_flags(type, instruction.immediates[0] != 0));
      if (operation == Operation::DynamicFlags) {
        pop(description_of(type));
        push_description();
      }
      return;
    }
    case Operation::DropType:
      pop_types(1);
      return;
    case Operation::Cast: {
      const TypeId target = pop_types(1)[0];
      const bool is_placeholder = types_[peek(0)].is_placeholder;
      const TypeId result = types_.with_flags(target, types_[target].is_nullable, is_placeholder);
      pop(result);
      return push(result);
    }
    default:
      return push(pop_cast().second);
  }
}

TypeId Verifier::description_of(TypeId type) {
  return types_.class_type(types_.class_number(StandardClass::Type), {type});
}

void Verifier::push_description() {
  const TypeId type = function_.stacks[state_.type_stack].type;
  step_->subject = program_.description_constant(type);
  push(description_of(type));
}

std::pair<TypeId, TypeId> Verifier::pop_cast() {
  const TypeId target = pop_types(1)[0];
  pop(description_of(target));
  const TypeId source = pop(types_.with_flags(types_.standard(StandardClass::Object), true));
  if (!follows_from(target, source)) {
    fail(fmt::format("a cast from {} to {} cannot be checked: objects do not carry type arguments",
                     types_.spell(source), types_.spell(target)));
  }
  step_->subject = program_.description_constant(target);
  return {source, target};
}

/// Whether a `source` that has the class of `target` must have its type arguments too.
bool Verifier::follows_from(TypeId target, TypeId source) {
  if (types_.is_subtype(source, types_.with_flags(target, true))) {
    return true;
  }
  const Type& wanted = types_[target];
  if (wanted.kind == Kind::Variable || wanted.arguments.empty()) {
    return wanted.kind == Kind::Class;
  }
  const TypeId known = types_.with_flags(types_.upper_class(source), false);
  const uint32_t known_class = types_[known].definition;
  if (types_.view_as(target, known_class) != known) {
    return false;
  }
  const TypeList& parameters = types_.classes[wanted.definition].parameters;
  const TypeId view = types_.view_as(types_.class_type(wanted.definition, parameters), known_class);
  return std::ranges::all_of(parameters,
                             [&](TypeId parameter) { return mentions(types_, view, parameter); });
}

}  // namespace kit::stackvm
