#include "kit/stackvm/check/verifier.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/stackvm/check/stages.h"
#include "kit/support/diagnostic.h"

namespace kit::stackvm {

namespace {

/// What a call and a handler take of the stack, beyond the frame's own slots.
constexpr uint32_t call_cost = 4;
constexpr uint32_t handler_cost = 4;
/// An optimizer may keep the result of any step across a call, so long code costs more too.
constexpr uint32_t steps_for_each_slot = 32;

}  // namespace

Verifier::Verifier(Program& program, Function& function)
    : program_(program),
      types_(program.types),
      function_(function),
      variables_(function.variables.size()) {}

void Verifier::verify() {
  step_ = function_.steps.data();
  try {
    flow_to_step(0);
    while (!pending_.empty()) {
      check_block(pending_.extract(pending_.begin()).value());
    }
    finish();
  } catch (const Failure& failure) {
    fail_in(function_, step_ - function_.steps.data(), step_->offset, failure.what());
  }
}

StackId Verifier::pushed(StackId stack, TypeId type) {
  const uint32_t depth = function_.stacks[stack].depth + 1;
  if (depth > most_slots) {
    fail(fmt::format("a stack may hold at most {} entries", most_slots));
  }
  types_.spend(1);
  return function_.stacks.add({type, stack, depth});
}

void Verifier::push(TypeId type) {
  state_.stack = pushed(state_.stack, type);
  step_->result = type;
  deepest_stack_ = std::max(deepest_stack_, function_.stacks[state_.stack].depth);
}

TypeId Verifier::peek(int64_t depth) const {
  if (!is_index(depth, function_.stacks[state_.stack].depth)) {
    fail("the stack has too few values");
  }
  types_.spend(depth);
  StackId entry = state_.stack;
  for (; depth > 0; --depth) {
    entry = function_.stacks[entry].below;
  }
  return function_.stacks[entry].type;
}

TypeId Verifier::pop() {
  const TypeId type = peek(0);
  const StackEntry& top = function_.stacks[state_.stack];
  if (top.depth <= function_.tries[state_.enclosing_try].floor) {
    fail("it pops a value from before the pushtry, which the handler will need");
  }
  state_.stack = top.below;
  step_->kept = state_.stack;
  return type;
}

TypeId Verifier::pop(TypeId wanted) {
  const TypeId type = pop();
  if (!types_.is_subtype(type, wanted)) {
    fail_type(type, types_.spell(wanted));
  }
  return type;
}

void Verifier::push_type(TypeId type) {
  state_.type_stack = pushed(state_.type_stack, type);
}

TypeList Verifier::pop_types(size_t count) {
  if (count > function_.stacks[state_.type_stack].depth) {
    fail(fmt::format("the type stack has too few types: it needs {}", count));
  }
  TypeList popped(count);
  while (count > 0) {
    popped[--count] = function_.stacks[state_.type_stack].type;
    state_.type_stack = function_.stacks[state_.type_stack].below;
  }
  return popped;
}

void Verifier::fail_type(TypeId found, std::string_view wanted) const {
  fail(fmt::format("expected {}, and found {}", wanted, types_.spell(found)));
}

void Verifier::check_block(uint32_t first) {
  block_start_ = first;
  const Step& start = function_.steps[first];
  state_ = {start.stack, start.type_stack, start.enclosing_try};
  for (uint32_t index = first;;) {
    step_ = &function_.steps[index];
    types_.spend(1);
    step_->is_reached = true;
    step_->stack = state_.stack;
    step_->kept = state_.stack;
    step_->type_stack = state_.type_stack;
    step_->enclosing_try = state_.enclosing_try;
    if (ends_block(step_->operation())) {
      return check_control();
    }
    if (is_about_types(step_->operation())) {
      check_type_step();
    } else {
      check_value_step();
    }
    if (++index == function_.steps.size()) {
      fail("the code runs off its end");
    }
    if (function_.steps[index].starts_block) {
      return flow_to_step(index);
    }
  }
}

void Verifier::check_control() {
  const auto [first, second] = step_->instruction.immediates;
  switch (step_->operation()) {
    case Operation::BranchIf:
      pop(Types::primitive(Kind::Boolean));
      break;
    case Operation::BranchToLabel:
      if (const TypeId label = pop(); types_.kind_of(label) != Kind::Label) {
        fail_type(label, "label");
      }
      break;
    case Operation::PushTry:
      enter_try();
      break;
    case Operation::PopTry:
      if (state_.enclosing_try == TryId::None) {
        fail("no pushtry is in force");
      }
      state_.enclosing_try = function_.tries[state_.enclosing_try].outer;
      break;
    case Operation::Throw:
      pop(types_.with_flags(types_.standard(StandardClass::Exception), true));
      break;
    case Operation::Return:
      pop(function_.result);
      break;
    case Operation::CastAndBranch: {
      const auto [source, target] = pop_cast();
      push(source);
      flow_to_block(second);
      pop();
      push(target);
      return flow_to_block(first);
    }
    default:
      break;
  }
  for (const uint32_t block : successors(types_, function_, *step_)) {
    flow_to_block(block);
  }
}

void Verifier::enter_try() {
  const Try entered{.handler_block = static_cast<uint32_t>(step_->instruction.immediates[1]),
                    .floor = function_.stacks[state_.stack].depth,
                    .outer = state_.enclosing_try,
                    .depth = function_.tries[state_.enclosing_try].depth + 1};
  if (entered.depth > deepest_nesting) {
    fail("pushtry is nested too deeply");
  }
  deepest_try_ = std::max(deepest_try_, entered.depth);
  push(types_.standard(StandardClass::Exception));
  flow_to_block(entered.handler_block);
  pop();
  TryId& id = tries_[{entered.handler_block, entered.floor, entered.outer}];
  if (id == TryId::None) {
    id = function_.tries.add(entered);
  }
  state_.enclosing_try = id;
}

/// Gives `known` itself if it already covers what arrives.
StackId Verifier::merged(StackId known, StackId arriving, bool must_be_equal) {
  const auto& stacks = function_.stacks;
  const char* which = must_be_equal ? "type stack" : "stack";
  if (stacks[known].depth != stacks[arriving].depth) {
    fail(fmt::format("the {} has depth {} here, and {} on another path", which,
                     stacks[arriving].depth, stacks[known].depth));
  }
  TypeList joins;
  bool has_changed = false;
  StackId shared = known;
  for (; shared != arriving; shared = stacks[shared].below, arriving = stacks[arriving].below) {
    types_.spend(1);
    const TypeId old = stacks[shared].type;
    const TypeId other = stacks[arriving].type;
    joins.push_back(must_be_equal && old != other ? TypeId::None : types_.join(old, other));
    if (joins.back() == TypeId::None) {
      fail(fmt::format("the {} has {} here, and {} on another path", which, types_.spell(other),
                       types_.spell(old)));
    }
    has_changed |= joins.back() != old;
  }
  if (!has_changed) {
    return known;
  }
  for (; !joins.empty(); joins.pop_back()) {
    shared = pushed(shared, joins.back());
  }
  return shared;
}

void Verifier::flow_to_step(uint32_t index) {
  types_.spend(1);
  Step& target = function_.steps[index];
  if (!target.is_reached) {
    target.is_reached = true;
    target.stack = state_.stack;
    target.type_stack = state_.type_stack;
    target.enclosing_try = state_.enclosing_try;
    pending_.insert(index);
    return;
  }
  try {
    if (target.enclosing_try != state_.enclosing_try) {
      fail("another path has other handlers in force");
    }
    merged(target.type_stack, state_.type_stack, true);
    if (const StackId stack = merged(target.stack, state_.stack, false); stack != target.stack) {
      target.stack = stack;
      pending_.insert(index);
    }
  } catch (const Failure& failure) {
    fail(fmt::format("going to offset {}, {}", target.offset, failure.what()));
  }
}

void Verifier::finish() {
  for (size_t slot = 0; slot < variables_.size(); ++slot) {
    TypeId& type = function_.variables[slot];
    if (variables_[slot].placeholder_store != nullptr) {
      step_ = variables_[slot].placeholder_store;
      const TypeId placeholder = types_.intern({.is_placeholder = true});
      type = type == TypeId::None ? types_.standard(StandardClass::Object) : type;
      check_store(placeholder, type);
    }
    const bool may_lack_value =
        slot >= function_.parameter_count || variables_[slot].placeholder_store != nullptr;
    const Word initial = type == TypeId::None ? 0 : program_.initial_value(type);
    function_.initial_values.push_back(initial);
    function_.is_checked.push_back(may_lack_value && initial == uninitialized_value);
  }
  if (calls_bytecode_) {
    function_.stack_cost = call_cost + variables_.size() + deepest_stack_ +
                           deepest_try_ * handler_cost +
                           function_.steps.size() / steps_for_each_slot;
  }
}

void verify(Program& program, Function& function) {
  Verifier(program, function).verify();
}

}  // namespace kit::stackvm
