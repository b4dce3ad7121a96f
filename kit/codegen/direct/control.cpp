// Branches and calls on the direct path. Homes are up to date whenever control leaves a block.
#include "kit/codegen/direct/direct_target.h"
#include "kit/codegen/inline_assembly.h"

namespace kit::codegen {

using ir::Op;
using ir::Type;

void DirectTarget::end_block() {
  cache_.clear();
  reachable_ = false;
}

void DirectTarget::emit_branch(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  switch (instruction.op) {
    case Op::Label:
      cache_.evict(cache_.all());
      emitter_.place(label_of(operands[0]));
      reachable_ = true;
      return;
    case Op::LoadLabelAddr:
      produce_move(instruction, Source::address_of(label_of(operands[1])));
      return;
    case Op::CmpBranch: {
      const Comparison test = operands[0].type() == Type::F80
                                  ? compare_extended_floats(instruction)
                                  : comparison(instruction.condition(), operands[0], operands[1]);
      retire(instruction);
      cache_.write_back();
      target_->branch(test, label_of(operands[2]));
      return;
    }
    case Op::Br:
      cache_.write_back();
      target_->jump(label_of(operands[0]));
      break;
    case Op::IndirectBranch: {
      const Register token = in_register(operands[0]);
      retire(instruction);
      cache_.write_back();
      target_->jump_to(token);
      break;
    }
    case Op::Ret:
      calls_.return_value(anywhere(operands[0]));
      break;
    default:
      target_->trap();
  }
  end_block();
}

Comparison DirectTarget::compare_extended_floats(const Instruction& branch) {
  const std::array sources{anywhere(branch.operands[0]), anywhere(branch.operands[1])};
  const Source outcome = Source::in(cache_.take(RegisterClass::Integer), Type::I32);
  target_->extended_float(Op::Cmp, branch.condition(), outcome, sources);
  return {.condition = ir::Condition::Ne, .left = outcome, .right = Source::constant(0, Type::I32)};
}

void DirectTarget::emit_switch(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  std::vector<Label> targets;
  for (size_t index = 3; index < operands.size(); index += 2) {
    targets.push_back(label_of(operands[index]));
  }
  const Operand count = Operand::immediate(Type::I64, static_cast<int64_t>(targets.size()));
  const Comparison past_end = comparison(ir::Condition::GeU, operands[0], count);
  retire(instruction);
  cache_.write_back();
  target_->branch(past_end, label_of(operands[1]));
  target_->jump_through_table(past_end.left.reg, emitter_.jump_table(targets));
  end_block();
}

void DirectTarget::emit_call(const Instruction& instruction) {
  const ir::SignatureId signature = instruction.signature();
  const Source callee = anywhere(instruction.operands[1]);
  sources_.clear();
  for (const Operand argument : instruction.operands.subspan(2)) {
    sources_.push_back(anywhere(argument));
  }
  if (instruction.flags.has(ir::Flag::Tail)) {
    calls_.tail_call(signature, callee, sources_);
    end_block();
    return;
  }
  retire(instruction);
  cache_.evict(cache_.all());

  const Operand result = instruction.operands[0];
  const Type type = module_.signature(signature).result.type;
  if (result.is_none() && type != Type::Void && !ir::is_register_type(type)) {
    calls_.call(signature, callee, sources_, cache_.find(cache_.add_local({.type = type})));
  } else if (result.is_none() || !ir::is_register_type(type)) {
    calls_.call(signature, callee, sources_, anywhere(result));
  } else {
    const Register reg = cache_.choose_result(result.local_id(), calls_.result_register(signature));
    calls_.call(signature, callee, sources_, Source::in(reg, machine_type(type)));
    cache_.assign(result.local_id(), reg);
  }
}

void DirectTarget::emit_assembly(const Instruction& instruction) {
  // Everything goes to memory first, which leaves the block a free choice of registers.
  std::vector<AssemblyArgument> arguments;
  sources_.clear();
  for (const Operand operand : instruction.operands) {
    cache_.evict(cache_.all());
    cache_.unlock();
    Source source = anywhere(operand);
    arguments.push_back({operand.is_address() ? Type::Void : operand.type(),
                         source.is_memory() ? Source() : source});
    if (source.is_none()) {
      source = Source::at(frame_.add_slot(module_.pointer_size(), 0), Type::I64);
      target_->store(source.address, Source::in(pointer_to(any_address(operand)), Type::I64));
    }
    sources_.push_back(source);
  }
  cache_.evict(cache_.all());
  InlineAssembly(objects_, frame_, instruction.assembly(), arguments, instruction.location)
      .emit(emitter_, calls_.moves(), sources_);
}

}  // namespace kit::codegen
