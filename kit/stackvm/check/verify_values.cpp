// The type rules of the instructions that compute, move values and call.
#include <fmt/core.h>

#include "kit/stackvm/check/verifier.h"
#include "kit/support/diagnostic.h"

namespace kit::stackvm {

void Verifier::check_value_step() {
  const OpcodeInfo& row = info(step_->instruction.opcode);
  const int64_t immediate = step_->instruction.immediates[0];
  switch (row.operation) {
    case Operation::Nop:
      return;
    case Operation::Constant:
      return push(Types::primitive(row.result));
    case Operation::Null:
      return push(types_.intern({.is_nullable = true}));
    case Operation::Uninitialized:
      return push(types_.intern({.is_placeholder = true}));
    case Operation::String:
      return push(types_.standard(StandardClass::String));
    case Operation::Drop:
      pop();
      return;
    case Operation::Duplicate:
      return push(peek(immediate));
    case Operation::Swap: {
      const TypeId top = pop();
      const TypeId below = pop();
      push(top);
      return push(below);
    }
    case Operation::Label:
      return push(
          types_.intern({.kind = Kind::Label, .blocks = {static_cast<uint32_t>(immediate)}}));
    case Operation::LoadLocal:
      return load_local();
    case Operation::StoreLocal:
      return store_local();
    case Operation::LoadGlobal:
      return push(program_.globals[step_->subject].type);
    case Operation::StoreGlobal:
      return check_store(pop(), program_.globals[step_->subject].type);
    case Operation::LoadField:
      return push(pop_field_type(row));
    case Operation::StoreField: {
      const TypeId field = pop_field_type(row);
      return check_store(pop(), field);
    }
    case Operation::Allocate:
      if (step_->subject == types_.class_number(StandardClass::String) ||
          step_->subject == types_.class_number(StandardClass::Type)) {
        fail("only the machine makes a " + types_.classes[step_->subject].name);
      }
      return push(pop_class_type(step_->subject));
    case Operation::Call: {
      const Function& callee = program_.functions[step_->subject];
      return check_call(callee, pop_types(callee.type_parameters.size()), TypeId::None);
    }
    case Operation::CallVirtual:
      return check_virtual_call();
    default:
      return check_arithmetic(row);
  }
}

void Verifier::check_arithmetic(const OpcodeInfo& row) {
  if (row.operation == Operation::Truncate || row.operation == Operation::ZeroExtend) {
    const bool narrows = row.operation == Operation::Truncate;
    const TypeId source = pop();
    const Kind kind = types_.kind_of(source);
    if (!is_integer(kind) || (narrows ? kind <= row.result : kind >= row.result)) {
      fail_type(source, narrows ? "a wider integer" : "a narrower integer");
    }
  } else {
    const TypeId operand = row.operand == Kind::Class
                               ? types_.with_flags(types_.standard(StandardClass::Object), true)
                               : Types::primitive(row.operand);
    pop(operand);
    if (is_binary(row.operation)) {
      pop(operand);
    }
  }
  push(Types::primitive(row.result));
}

/// `uninitialized` may go only where a load will look for it.
void Verifier::check_store(TypeId value, TypeId variable) {
  const bool accepts_placeholder =
      is_reference(types_.kind_of(variable)) && types_.needs_initializing(variable);
  if (!types_.is_subtype(
          value, accepts_placeholder ? types_.with_flags(variable, false, true) : variable)) {
    fail_type(value, types_.spell(variable));
  }
}

void Verifier::load_local() {
  const TypeId type = function_.variables[step_->subject];
  if (type == TypeId::None) {
    fail("the local has no type yet: declare one, or store to it first");
  }
  variables_[step_->subject].readers.insert(block_start_);
  push(type);
}

void Verifier::store_local() {
  const TypeId value = pop();
  TypeId& type = function_.variables[step_->subject];
  Variable& variable = variables_[step_->subject];
  const Type& stored = types_[value];
  if (stored.is_placeholder) {
    variable.placeholder_store = step_;
    if (stored.kind == Kind::Nothing && !stored.is_nullable) {
      // It says nothing of the type, and `finish` checks it against the one that is found.
      return;
    }
  }
  const TypeId plain = types_.with_flags(value, stored.is_nullable);
  if (type == TypeId::None) {
    variable.first_store = step_;
    type = plain;
  }
  // The first store may come again with a wider type, and a label takes in every store.
  if (variable.first_store == step_ || types_.kind_of(type) == Kind::Label) {
    const TypeId wider = types_.join(type, plain);
    if (wider != type && wider != TypeId::None) {
      type = wider;
      types_.spend(variable.readers.size());
      pending_.insert(variable.readers.begin(), variable.readers.end());
    }
  }
  if (!types_.is_subtype(plain, type)) {
    const bool is_inferred = variable.first_store != nullptr && is_reference(stored.kind);
    fail_type(value, types_.spell(type) + (is_inferred ? " as at the local's first store" : ""));
  }
}

TypeId Verifier::receiver_class(TypeId receiver) const {
  const Type& type = types_[receiver];
  if ((type.kind != Kind::Class && type.kind != Kind::Variable) || type.is_placeholder) {
    fail_type(receiver, "an object of a known class");
  }
  return types_.upper_class(receiver);
}

TypeId Verifier::pop_field_type(const OpcodeInfo& row) {
  const Type& object = types_[receiver_class(pop())];
  const Class& owner = types_.classes[object.definition];
  const int64_t index = step_->instruction.immediates[0];
  if (!is_index(index, owner.fields.size())) {
    fail(fmt::format("{} has no field {}", owner.name, index));
  }
  const TypeId field = types_.substitute(owner.fields[index], owner.parameters, object.arguments);
  const Kind kind = types_.kind_of(field);
  if (is_reference(kind) != is_reference(row.operand) ||
      bit_width(kind) != bit_width(row.operand)) {
    fail(fmt::format("field {} of {} is {}", index, owner.name, types_.spell(field)));
  }
  step_->subject = object.definition;
  return field;
}

TypeId Verifier::pop_class_type(uint32_t number) {
  const TypeList& parameters = types_.classes[number].parameters;
  TypeList arguments = pop_types(parameters.size());
  types_.check_arguments(parameters, arguments);
  return types_.class_type(number, std::move(arguments));
}

/// `receiver` is `None` for a direct call.
void Verifier::check_call(const Function& callee, const TypeList& type_arguments, TypeId receiver) {
  types_.check_arguments(callee.type_parameters, type_arguments);
  const auto instantiate = [&](TypeId type) {
    return types_.substitute(type, callee.type_parameters, type_arguments);
  };
  for (size_t index = callee.parameter_count; index-- > 0;) {
    pop(index == 0 && receiver != TypeId::None ? receiver : instantiate(callee.variables[index]));
  }
  push(instantiate(callee.result));
  calls_bytecode_ |= !callee.is_native;
}

void Verifier::check_virtual_call() {
  const auto [argument_count, index] = step_->instruction.immediates;
  if (argument_count < 1) {
    fail("the arguments must include the receiver");
  }
  const TypeId receiver = peek(argument_count - 1);
  const Type& object = types_[receiver_class(receiver)];
  const Class& owner = types_.classes[object.definition];
  if (!is_index(index, owner.methods.size())) {
    fail(fmt::format("{} has no method {}", owner.name, index));
  }
  const Method& method = owner.methods[index];
  const Function& callee = program_.functions[method.function];
  if (callee.parameter_count != argument_count) {
    fail(fmt::format("the method '{}' takes {} arguments, the receiver included, and not {}",
                     method.name, callee.parameter_count, argument_count));
  }
  TypeList type_arguments;
  for (const TypeId argument : method.class_arguments) {
    type_arguments.push_back(types_.substitute(argument, owner.parameters, object.arguments));
  }
  const TypeList own = pop_types(callee.type_parameters.size() - type_arguments.size());
  type_arguments.insert(type_arguments.end(), own.begin(), own.end());
  step_->subject = object.definition;
  check_call(callee, type_arguments, receiver);
}

}  // namespace kit::stackvm
