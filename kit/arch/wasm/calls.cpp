// Parameters, calls and returns, as kit/abi/wasm32.cpp lays them out.
#include <algorithm>

#include "kit/arch/wasm/function_writer.h"

namespace kit::arch::wasm {

using ir::Operand;
using ir::Type;
using obj::wasm::RelocationKind;

namespace {

Operand part_of(ir::LocalId local, const abi::Part& part) {
  return Operand::storage(local, static_cast<int32_t>(part.offset));
}

}  // namespace

FunctionWriter::CallArea FunctionWriter::call_area(ir::SignatureId signature) {
  const abi::CallLayout& layout = linkage_.layout(signature);
  const ir::Signature& types = module_.signature(signature);
  CallArea area{.size = layout.stack_size};
  const auto reserve = [&](const abi::Passing& passing, Type type) {
    if (!passing.by_reference) {
      return 0;
    }
    const uint64_t offset = align_up(area.size, stack_alignment);
    area.size = offset + std::min<uint64_t>(module_.size_of(type), INT32_MAX);
    return static_cast<int32_t>(offset);
  };
  area.result_offset = reserve(layout.result, types.result.type);
  for (size_t index = 0; index < layout.arguments.size(); ++index) {
    area.offsets.push_back(reserve(layout.arguments[index], types.parameters[index].type));
  }
  return area;
}

void FunctionWriter::receive_parameters() {
  for (uint32_t index = 0; index < function_.parameter_count; ++index) {
    const auto local = static_cast<ir::LocalId>(index + 1);
    if (homes_[local].kind != Home::Kind::Frame) {
      continue;
    }
    for (const abi::Part& part : layout_.arguments[index].parts()) {
      const uint32_t offset = push_base(part_of(local, part));
      get(part.position);
      store(type_of(part), offset);
    }
  }
}

void FunctionWriter::call(const Instruction& instruction) {
  const Operand result = instruction.operands[0];
  const Operand callee = instruction.operands[1];
  const ir::SignatureId signature = instruction.signature();
  const abi::Passing& passing = linkage_.layout(signature).result;
  const CallArea area = call_area(signature);
  store_arguments(instruction, area);

  if (instruction.flags.has(ir::Flag::Tail)) {
    // The legalizer has left no argument in the frame. Wasm's own frame stays, unless the function
    // calls itself.
    push_arguments(instruction, area);
    const ir::FunctionDescriptor& self = function_.descriptor;
    if (callee == Operand::global(self.symbol) && signature == self.signature &&
        module_.symbol(self.symbol).linkage != ir::Linkage::Weak) {
      for (uint32_t parameter = parameter_count_; parameter-- > 0;) {
        set(parameter);
      }
      release_frame();
      last_assignment_ = {};
      flow_.jump(entry_);
      return;
    }
    release_frame();
    invoke(callee, signature);
    code_.emit(Opcode::Return);
    return;
  }

  const bool is_on_stack = !passing.by_reference && passing.part_count != 0;
  if (is_on_stack && !result.is_none()) {
    begin_assignment(result);
  }
  push_arguments(instruction, area);
  invoke(callee, signature);
  if (result.is_none()) {
    if (is_on_stack) {
      code_.emit(Opcode::Drop);
    }
  } else if (passing.by_reference) {
    copy_bytes(Operand::storage(result.local_id()),
               Operand::storage(call_area_, area.result_offset), module_.size_of(result.type()));
  } else if (is_on_stack) {
    end_assignment(Operand::local(type_of(passing.parts()[0]), result.local_id()));
  }
}

/// Makes the copies of the arguments that go by reference, and fills the variadic buffer.
void FunctionWriter::store_arguments(const Instruction& instruction, const CallArea& area) {
  const abi::CallLayout& layout = linkage_.layout(instruction.signature());
  for (size_t index = 0; index < layout.arguments.size(); ++index) {
    const abi::Passing& passing = layout.arguments[index];
    const Operand argument = instruction.operands[2 + index];
    const Operand copy = Operand::storage(call_area_, area.offsets[index]);
    const uint64_t size = module_.size_of(argument.type());
    if (passing.by_reference) {
      copy_bytes(copy, Operand::storage(argument.local_id()), size);
    }
    if (passing.part_count == 0 || passing.parts()[0].place != abi::Place::Stack) {
      continue;
    }
    const Operand slot =
        Operand::storage(call_area_, static_cast<int32_t>(passing.parts()[0].position));
    if (passing.by_reference) {
      const uint32_t offset = push_base(slot);
      push_address(copy);
      store(Type::Ptr, offset);
    } else if (ir::is_register_type(argument.type())) {
      const uint32_t offset = push_base(slot);
      push(argument);
      store(argument.type(), offset);
    } else {
      copy_bytes(slot, Operand::storage(argument.local_id()), size);
    }
  }
}

void FunctionWriter::push_arguments(const Instruction& instruction, const CallArea& area) {
  const abi::CallLayout& layout = linkage_.layout(instruction.signature());
  const ir::Signature& signature = module_.signature(instruction.signature());
  if (layout.result.by_reference) {
    push_address(instruction.flags.has(ir::Flag::Tail)
                     ? Operand::storage(result_area_)
                     : Operand::storage(call_area_, area.result_offset));
  }
  for (size_t index = 0; index < signature.fixed_count(); ++index) {
    if (layout.arguments[index].by_reference) {
      push_address(Operand::storage(call_area_, area.offsets[index]));
      continue;
    }
    for (const abi::Part& part : layout.arguments[index].parts()) {
      push_part(instruction.operands[2 + index], signature.parameters[index].extension, part);
    }
  }
  if (signature.variadic && layout.stack_size == 0) {
    constant(0);
  } else if (signature.variadic) {
    push_address(Operand::storage(call_area_));
  }
}

void FunctionWriter::push_part(Operand value, ir::Extension extension, const abi::Part& part) {
  if (ir::is_register_type(value.type())) {
    push_extended(value, extension);
  } else {
    load(type_of(part), part_of(value.local_id(), part), false);
  }
}

/// A direct call must have exactly the callee's type, which C's need not: without a prototype it
/// may pass too few arguments or too many, or expect a result that there is not.
void FunctionWriter::invoke(Operand callee, ir::SignatureId signature) {
  const uint32_t given_index = linkage_.type_index(signature);
  if (callee.is_local()) {
    push(callee);
    code_.relocated(Opcode::CallIndirect,
                    {.kind = RelocationKind::TypeIndex, .target = given_index});
    return;
  }
  if (!linkage_.is_function(callee.symbol_id())) {
    refuse("a call of data");
  }
  const uint32_t wanted_index = linkage_.type_of_callee(callee.symbol_id(), signature);
  const obj::wasm::FunctionType& given = linkage_.type(given_index);
  const obj::wasm::FunctionType& wanted = linkage_.type(wanted_index);
  if (given.parameters != wanted.parameters) {
    for (size_t index = given.parameters.size(); index-- > 0;) {
      set(scratch(given.parameters[index], index));
    }
    for (size_t index = 0; index < wanted.parameters.size(); ++index) {
      if (index < given.parameters.size()) {
        get(scratch(given.parameters[index], index));
        adapt(given.parameters[index], wanted.parameters[index]);
      } else {
        code_.constant(wanted.parameters[index], 0);
      }
    }
  }
  code_.relocated(Opcode::Call, {.kind = RelocationKind::FunctionIndex,
                                 .target = linkage_.symbol(callee.symbol_id())});
  if (!wanted.results.empty() && !given.results.empty()) {
    adapt(wanted.results[0], given.results[0]);
  } else if (!wanted.results.empty()) {
    code_.emit(Opcode::Drop);
  } else if (!given.results.empty()) {
    code_.constant(given.results[0], 0);
  }
}

/// An integer keeps its low bits, as it would in a register. Any other mismatch gives zero.
void FunctionWriter::adapt(ValueType from, ValueType to) {
  if (from == ValueType::I64 && to == ValueType::I32) {
    code_.emit(Opcode::I32WrapI64);
  } else if (from == ValueType::I32 && to == ValueType::I64) {
    code_.emit(Opcode::I64ExtendI32U);
  } else if (from != to) {
    code_.emit(Opcode::Drop);
    code_.constant(to, 0);
  }
}

void FunctionWriter::return_value(Operand value) {
  if (layout_.result.by_reference) {
    copy_bytes(Operand::storage(result_area_), Operand::storage(value.local_id()),
               module_.size_of(value.type()));
  } else if (layout_.result.part_count != 0) {
    push_part(value, signature_.result.extension, layout_.result.parts()[0]);
  }
  release_frame();
  code_.emit(Opcode::Return);
}

}  // namespace kit::arch::wasm
