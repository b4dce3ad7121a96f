// Blocks, branches and calls.
#include <cstddef>
#include <map>

#include "kit/lang/wasm/translate/translator.h"

namespace kit::lang::wasm {

namespace {

Operand zero_like(Operand value) {
  return Operand::immediate(value.type(), 0);
}

}  // namespace

void Translator::translate_code(obj::wasm::Range code, ValueTypes results) {
  obj::wasm::Reader reader(module_, code);
  blocks_.push_back({.type = {.results = results}});
  // How many blocks have been opened by code that nothing reaches.
  uint32_t skipped_depth = 0;
  while (!blocks_.empty()) {
    current_ = reader.instruction();
    const Opcode opcode = current_.opcode;
    const bool ends_arm = opcode == Opcode::Else || opcode == Opcode::End;
    if (is_reachable_ || (ends_arm && skipped_depth == 0)) {
      if (!translate_control() && !translate_variable() && !translate_state()) {
        translate_number();
      }
      release_held();
    } else if (info(opcode).immediate == obj::wasm::Immediate::BlockType) {
      ++skipped_depth;
    } else if (opcode == Opcode::End) {
      --skipped_depth;
    }
  }
  if (is_reachable_) {
    return_results(results.size());
  }
}

bool Translator::translate_control() {
  const Opcode opcode = current_.opcode;
  switch (opcode) {
    case Opcode::Nop:
      break;
    case Opcode::Unreachable:
      builder_.jump(trap_label(Trap::Unreachable));
      is_reachable_ = false;
      break;
    case Opcode::Block:
    case Opcode::Loop:
    case Opcode::If:
      open_block();
      break;
    case Opcode::Else:
      begin_else();
      break;
    case Opcode::End:
      close_block();
      break;
    case Opcode::Br:
      branch_to(block_at(current_.first));
      is_reachable_ = false;
      break;
    case Opcode::BrIf:
      branch_if();
      break;
    case Opcode::BrTable:
      branch_table();
      break;
    case Opcode::Return:
      return_results(blocks_.front().type.results.size());
      break;
    case Opcode::Call:
    case Opcode::ReturnCall:
      call(module_.functions[current_.first].type, direct_callee(current_.first),
           opcode == Opcode::ReturnCall);
      break;
    case Opcode::CallIndirect:
    case Opcode::ReturnCallIndirect:
      call(current_.first, indirect_callee(), opcode == Opcode::ReturnCallIndirect);
      break;
    default:
      return false;
  }
  return true;
}

void Translator::open_block() {
  Block block{.opcode = current_.opcode, .type = type_of_block(module_, current_)};
  const Operand condition = block.opcode == Opcode::If ? pop_raw() : Operand();
  // A copy that was made inside the block would be missing on the paths around it.
  settle();
  const size_t count = block.type.parameters.size();
  block.height = stack_.size() - count;
  if (block.opcode == Opcode::Loop) {
    carry_to(block);
    drop_to(block.height);
    builder_.place(block.label);
  } else if (block.opcode == Opcode::If) {
    block.parameters.assign(stack_.end() - count, stack_.end());
    stack_.resize(block.height);
    settled_ = block.height;
    block.else_label = builder_.new_label();
    builder_.branch(Condition::Eq, condition, zero_like(condition), block.else_label);
  }
  for (const Operand value : block.opcode == Opcode::Loop ? block.carried : block.parameters) {
    push(builder_.snapshot(value.kept()));
  }
  blocks_.push_back(std::move(block));
}

void Translator::begin_else() {
  Block& block = blocks_.back();
  if (is_reachable_) {
    branch_to(block);
  }
  drop_to(block.height);
  builder_.place(block.else_label);
  block.else_label = ir::LabelId::None;
  stack_.insert(stack_.end(), block.parameters.begin(), block.parameters.end());
  is_reachable_ = true;
}

void Translator::close_block() {
  Block& block = blocks_.back();
  if (block.else_label != ir::LabelId::None) {
    begin_else();
  }
  const bool merges = block.opcode != Opcode::Loop && block.label != ir::LabelId::None;
  if (merges && is_reachable_) {
    carry_to(block);
  }
  if (merges || !is_reachable_) {
    drop_to(block.height);
  }
  if (merges) {
    builder_.place(block.label);
    stack_.insert(stack_.end(), block.carried.begin(), block.carried.end());
    is_reachable_ = true;
  } else {
    held_.insert(held_.end(), block.carried.begin(), block.carried.end());
  }
  blocks_.pop_back();
}

ir::LabelId Translator::label_of(Block& block) {
  if (block.label == ir::LabelId::None) {
    block.label = builder_.new_label();
    for (const ValueType type : block.label_types()) {
      block.carried.push_back(builder_.temporary(machine_type(type)));
    }
  }
  return block.label;
}

/// No block's temporaries are on the stack while it is open, so the order of the copies is free.
void Translator::carry_to(Block& block) {
  label_of(block);
  const std::span<const Operand> values = top(block.carried.size());
  for (size_t index = 0; index < values.size(); ++index) {
    builder_.assign(block.carried[index], values[index].kept());
  }
}

void Translator::branch_to(Block& block) {
  carry_to(block);
  builder_.jump(block.label);
}

void Translator::branch_if() {
  const Operand condition = pop_raw();
  Block& block = block_at(current_.first);
  if (top(block.label_types().size()).empty()) {
    builder_.branch(Condition::Ne, condition, zero_like(condition), label_of(block));
    return;
  }
  const ir::LabelId not_taken = builder_.new_label();
  builder_.branch(Condition::Eq, condition, zero_like(condition), not_taken);
  branch_to(block);
  builder_.place(not_taken);
}

void Translator::branch_table() {
  const Operand selector = pop();
  const bool carries = !top(block_at(current_.first).label_types().size()).empty();
  // Values go by way of a stub for each depth.
  std::map<uint32_t, ir::LabelId> stubs;
  const auto target = [&](uint32_t depth) {
    if (carries && !stubs.contains(depth)) {
      stubs[depth] = builder_.new_label();
    }
    return Operand::label(carries ? stubs[depth] : label_of(block_at(depth)));
  };
  std::vector<Operand> operands{selector, target(current_.first)};
  for (uint32_t index = 0; index < current_.labels.size(); ++index) {
    if (current_.labels[index] != current_.first) {
      operands.push_back(Operand::immediate(Type::I32, index));
      operands.push_back(target(current_.labels[index]));
    }
  }
  builder_.emit({.op = Op::Switch}, operands);
  for (const auto& [depth, label] : stubs) {
    builder_.place(label);
    branch_to(block_at(depth));
  }
  is_reachable_ = false;
}

void Translator::return_results(size_t count) {
  pop_words(1, count);
  builder_.return_value(count == 0 ? Operand() : pop());
  is_reachable_ = false;
}

void Translator::call(uint32_t type, Operand callee, bool is_tail) {
  const FunctionType& called = module_.types[type];
  const Operand first_result =
      builder_.call(signatures_[type], callee, top(called.parameters.size()),
                    is_tail ? ir::Flags{ir::Flag::Tail} : ir::Flags{});
  for (size_t count = 0; count < called.parameters.size(); ++count) {
    pop_raw();
  }
  is_reachable_ = !is_tail;
  if (!first_result.is_none()) {
    push(first_result);
    push_words(1, called.results);
  }
}

Operand Translator::direct_callee(uint32_t function) {
  if (function_symbols_[function] != ir::SymbolId::None) {
    return Operand::global(function_symbols_[function]);
  }
  return pointer_to(reinterpret_cast<const void*>(bindings_.functions[function]->code));
}

Operand Translator::indirect_callee() {
  const Operand element = element_address(current_.second, pop(), Trap::UndefinedElement);
  const Operand record = hold(builder_.load(Type::Ptr, element));
  trap_if(Condition::Eq, record, zero_like(record), Trap::UninitializedElement);
  const Operand type_id =
      builder_.load(Type::I32, Operand::indirect(record, offsetof(FunctionRecord, type_id)));
  trap_if(Condition::Ne, type_id, constant(Type::I32, bindings_.type_ids[current_.first]),
          Trap::SignatureMismatch);
  const Operand code =
      builder_.load(Type::Ptr, Operand::indirect(record, offsetof(FunctionRecord, code)));
  release_held();
  return code;
}

}  // namespace kit::lang::wasm
