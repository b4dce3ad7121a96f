// Fields, allocation, casts and calls, and what they owe to the collector.
#include <cstddef>

#include "kit/stackvm/translate/function_translator.h"
#include "kit/stackvm/translate/translate.h"

namespace kit::stackvm {

using ir::Operand;

namespace {

/// An object with more fields is left to the runtime, to keep the code small.
constexpr size_t most_inline_fields = 16;

Operand field_address(Operand object, int64_t field) {
  return Operand::indirect(object, static_cast<int32_t>(first_field + field) * word_size);
}

/// A field that is declared as a `T` may be uninitialized, even where `T` is known to be nullable.
TypeId declared_type(const Types& types, uint32_t owner, size_t field) {
  for (;;) {
    const uint32_t base = types[types.classes[owner].base].definition;
    if (field >= types.classes[base].fields.size()) {
      return types.classes[owner].fields[field];
    }
    owner = base;
  }
}

}  // namespace

Operand FunctionTranslator::non_null_object(int64_t depth) {
  if (types_.may_be_null(entry(depth).type)) {
    throw_if_equal(top(depth), null_value, StandardClass::NullPointer);
  }
  return top(depth);
}

Operand FunctionTranslator::class_of(Operand object) {
  return builder_.load(ir::Type::I32, Operand::indirect(object));
}

void FunctionTranslator::push_checked(Operand value, bool may_be_uninitialized) {
  if (may_be_uninitialized) {
    throw_if_equal(value, uninitialized_value, StandardClass::Uninitialized);
  }
  push(value);
}

void FunctionTranslator::load_field() {
  const int64_t field = step_->instruction.immediates[0];
  const ir::Type type = type_of(step_->result);
  const bool may_be_uninitialized =
      types_.needs_initializing(declared_type(types_, step_->subject, field));
  push_checked(builder_.load(type, field_address(non_null_object(0), field)), may_be_uninitialized);
}

void FunctionTranslator::store_field() {
  const Operand object = non_null_object(0);
  const Operand value = top(1);
  builder_.store(field_address(object, step_->instruction.immediates[0]), value);
  if (value.type() != ir::Type::Ptr || types_.kind_of(entry(1).type) == Kind::Nothing) {
    return;
  }
  const ir::LabelId done = builder_.new_label();
  constexpr int32_t flags_offset = sizeof(uint32_t);
  static_assert(watched_bit >> 32 != 0, "the barrier tests the upper half of the header");
  builder_.branch(Condition::Eq,
                  builder_.load(ir::Type::I32, Operand::indirect(object, flags_offset)),
                  Operand::immediate(ir::Type::I32, 0), done);
  mark_cold();
  builder_.discard(
      call_runtime(module_.remember, to_word(builder_, object), builder_.size(0), false));
  builder_.place(done);
}

void FunctionTranslator::allocate() {
  const Class& allocated = types_.classes[step_->subject];
  const Operand header = builder_.size(step_->subject);
  const auto allocate_by_call = [&] {
    const Operand word = call_runtime(module_.allocate, header, builder_.size(0), true);
    throw_if_equal(word, null_value, StandardClass::OutOfMemory);
    push(from_word(builder_, ir::Type::Ptr, word));
  };
  if (allocated.fields.size() > most_inline_fields) {
    return allocate_by_call();
  }
  const ir::LabelId fits = builder_.new_label();
  const ir::LabelId done = builder_.new_label();
  const Operand next = Operand::global(module_.state, offsetof(SharedState, cursor.next));
  const Operand end = Operand::global(module_.state, offsetof(SharedState, cursor.end));
  const Operand object = stack_slot(function_.stacks[step_->kept].depth, ir::Type::Ptr);
  const Operand after = field_address(object, std::ssize(allocated.fields));
  builder_.assign(object, builder_.load(ir::Type::Ptr, next));
  const Operand object_end = builder_.address_of(after);
  builder_.branch(Condition::LeU, object_end, builder_.load(ir::Type::Ptr, end), fits);
  mark_cold();
  allocate_by_call();
  builder_.jump(done);

  builder_.place(fits);
  builder_.store(next, builder_.address_of(after));
  builder_.store(Operand::indirect(object), header);
  for (int64_t field = 0; field < std::ssize(allocated.fields); ++field) {
    builder_.store(
        field_address(object, field),
        constant_of(builder_, ir::Type::I64, program_.initial_value(allocated.fields[field])));
  }
  builder_.place(done);
}

void FunctionTranslator::branch_unless_cast_passes(ir::LabelId failed) {
  const Word* type = &program_.constants[step_->subject];
  const Operand object = top(1);
  const ir::LabelId passed = builder_.new_label();
  if (types_.may_be_null(entry(1).type)) {
    builder_.branch(Condition::Eq, object, Operand::immediate(ir::Type::Ptr, null_value),
                    type[AcceptsNull] != 0 ? passed : failed);
  }
  const auto first = static_cast<int64_t>(type[CheckedClass]);
  const int64_t last = types_.classes[first].last_descendant;
  const Operand distance =
      builder_.binary(ir::Op::Isub, class_of(object), Operand::immediate(ir::Type::I32, first));
  builder_.branch(Condition::GtU, distance, Operand::immediate(ir::Type::I32, last - first),
                  failed);
  builder_.place(passed);
}

Operand FunctionTranslator::root_slot(uint16_t slot) {
  return slot < variables_.size() ? variables_[slot]
                                  : stack_slot(slot - variables_.size(), ir::Type::Ptr);
}

Operand FunctionTranslator::save_roots() {
  int32_t offset = 0;
  for (const uint16_t slot : function_.pointer_map(*step_)) {
    builder_.store(Operand::indirect(roots_, offset), root_slot(slot));
    offset += word_size;
  }
  return builder_.address_of(Operand::indirect(roots_, offset));
}

void FunctionTranslator::restore_roots() {
  int32_t offset = 0;
  for (const uint16_t slot : function_.pointer_map(*step_)) {
    builder_.assign(root_slot(slot),
                    builder_.load(ir::Type::Ptr, Operand::indirect(roots_, offset)));
    offset += word_size;
  }
}

Operand FunctionTranslator::call_runtime(ir::SymbolId symbol, Operand first, Operand second,
                                         bool may_collect) {
  if (may_collect) {
    builder_.store(Operand::global(module_.state, offsetof(SharedState, roots_end)), save_roots());
  }
  const Operand runtime =
      builder_.load(ir::Type::I64, Operand::global(module_.state, offsetof(SharedState, runtime)));
  const Operand result = builder_.call(module_.native_signature, Operand::global(symbol),
                                       std::array{runtime, first, second});
  if (may_collect) {
    restore_roots();
  }
  return result;
}

void FunctionTranslator::call_native(Native native) {
  if (native == Native::sqrt) {
    return push(builder_.unary(ir::Op::Fsqrt, top()));
  }
  const Function& callee = program_.functions[to_index(native)];
  const FunctionPlan& plan = module_.functions[to_index(native)];
  std::array words{builder_.size(0), builder_.size(0)};
  for (uint32_t index = 0; index < callee.parameter_count; ++index) {
    words[index] = to_word(builder_, top(callee.parameter_count - 1 - index));
  }
  const Operand word = call_runtime(plan.symbol, words[0], words[1], plan.may_collect);
  const ir::Type type = type_of(callee.result);
  if (type == ir::Type::Ptr) {
    throw_if_equal(word, null_value, StandardClass::OutOfMemory);
  }
  push(from_word(builder_, type, word));
}

void FunctionTranslator::call() {
  const std::optional<uint32_t> known = known_callee(program_, *step_);
  if (known && program_.functions[*known].is_native) {
    return call_native(static_cast<Native>(*known));
  }
  const auto method = static_cast<int32_t>(step_->instruction.immediates[1]);
  // All the functions of one method have the same signature.
  const uint32_t number = known ? *known : types_.classes[step_->subject].methods[method].function;
  const FunctionPlan& plan = module_.functions[number];
  const int64_t count = program_.functions[number].parameter_count;
  if (step_->operation() == Operation::CallVirtual) {
    non_null_object(count - 1);
  }
  Operand callee = Operand::global(plan.symbol);
  if (!known) {
    const Operand index = builder_.resize(ir::Type::I64, class_of(top(count - 1)), false);
    const Operand table = builder_.load(
        ir::Type::Ptr,
        builder_.index_address(Operand::global(module_.method_tables), index, word_size));
    callee = builder_.load(ir::Type::Ptr, Operand::indirect(table, method * word_size));
  }
  std::vector<Operand> arguments;
  for (int64_t depth = count - 1; depth >= 0; --depth) {
    arguments.push_back(top(depth));
  }
  const bool may_collect = !known || plan.may_collect;
  if (plan.takes_roots) {
    arguments.push_back(may_collect ? save_roots() : Operand::immediate(ir::Type::Ptr, 0));
  }
  if (plan.takes_free_slots) {
    arguments.push_back(free_slots_);
  }
  push(builder_.call(plan.signature, callee, arguments));
  if (may_collect) {
    restore_roots();
  }
  if (!known || plan.may_throw) {
    builder_.branch(Condition::Ne, builder_.load(ir::Type::Ptr, Operand::global(module_.thrown)),
                    Operand::immediate(ir::Type::Ptr, null_value), throw_label(std::nullopt));
  }
}

}  // namespace kit::stackvm
