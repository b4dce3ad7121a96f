// The frame, and the instructions that have an effect.
#include "kit/arch/wasm/function_writer.h"

#include <algorithm>

#include "kit/cg/unsupported.h"
#include "kit/obj/wasm/leb128.h"

namespace kit::arch::wasm {

using ir::Op;
using ir::Operand;
using ir::Type;

namespace {

/// Engines allow 50,000 locals in a function. Those of the IR beyond this many go in the frame.
constexpr uint32_t most_register_locals = 40'000;
constexpr uint64_t largest_frame = uint64_t{1} << 30;

ControlFlow::Label label_of(Operand operand) {
  return to_index(operand.label_id());
}

}  // namespace

FunctionWriter::FunctionWriter(const ir::Function& function, Linkage& linkage)
    : function_(function),
      linkage_(linkage),
      module_(linkage.module()),
      signature_(module_.signature(function.descriptor.signature)),
      layout_(linkage.layout(function.descriptor.signature)),
      type_index_(linkage.type_index(function.descriptor.signature)),
      parameter_count_(static_cast<uint32_t>(linkage.type(type_index_).parameters.size())),
      flow_(code_, function.label_count + 1),
      homes_(function.locals.limit(), {}),
      tokens_(function.label_count + 1, 0) {}

obj::wasm::FunctionBody FunctionWriter::write() {
  survey();
  enter();
  for (const Instruction& instruction : function_.instructions) {
    current_ = &instruction;
    translate(instruction);
  }
  for (const ir::DataDefinition& data : function_.label_data) {
    linkage_.define_data(data, tokens_);
  }
  return {type_index_, assemble()};
}

void FunctionWriter::refuse(std::string_view feature) const {
  cg::fail_unsupported_at(module_,
                          current_ != nullptr ? current_->location : function_.descriptor.location,
                          std::string("on Wasm, ").append(feature));
}

void FunctionWriter::survey() {
  token_labels_.push_back(flow_.new_label());
  const auto give_token = [&](ir::LabelId label) {
    if (label != ir::LabelId::None && tokens_[label] == 0) {
      tokens_[label] = static_cast<uint32_t>(token_labels_.size());
      token_labels_.push_back(to_index(label));
    }
  };
  uint64_t call_area_size = 0;
  for (const Instruction& instruction : function_.instructions) {
    if (instruction.op == Op::Call) {
      call_area_size = std::max(call_area_size, call_area(instruction.signature()).size);
    } else if (instruction.op == Op::LoadLabelAddr) {
      give_token(instruction.operands[1].label_id());
    } else if (instruction.op == Op::IndirectBranch && token_local_ == none) {
      token_local_ = new_local(ValueType::I32);
    } else if (instruction.op == Op::Alloca && frame_pointer_ == none) {
      frame_pointer_ = new_local(ValueType::I32);
    }
  }
  for (const ir::DataDefinition& data : function_.label_data) {
    for (const ir::DataRelocation& relocation : data.relocations) {
      give_token(relocation.label);
    }
  }
  lay_out_frame(call_area_size);
}

void FunctionWriter::lay_out_frame(uint64_t call_area_size) {
  uint64_t size = 0;
  bool uses_frame = call_area_size != 0;
  const auto reserve = [&](uint64_t bytes, uint32_t alignment) {
    const uint64_t offset = align_up(size, alignment);
    size = offset + align_up(std::min(bytes, largest_frame), alignment);
    if (size >= largest_frame) {
      refuse("a frame of 1 GiB or more");
    }
    return Home{Home::Kind::Frame, static_cast<uint32_t>(offset)};
  };
  for (const ir::LocalId id : function_.locals.ids()) {
    const ir::Local& local = function_.locals[id];
    const abi::Passing* passing =
        to_index(id) <= function_.parameter_count ? &layout_.arguments[to_index(id) - 1] : nullptr;
    if (passing != nullptr && passing->by_reference) {
      homes_[id] = {Home::Kind::Elsewhere, passing->parts()[0].position};
    } else if (!ir::is_register_type(local.type) || local.address_taken ||
               to_index(id) > most_register_locals) {
      const uint32_t alignment = std::max(local.alignment, module_.alignment_of(local.type));
      homes_[id] = reserve(module_.size_of(local.type), std::min(alignment, stack_alignment));
      uses_frame = true;
    } else if (passing != nullptr) {
      homes_[id].position = passing->parts()[0].position;
    }
  }
  call_area_ = homes_.add(reserve(call_area_size, stack_alignment));
  result_area_ = homes_.add({Home::Kind::Elsewhere, 0});
  frame_size_ = static_cast<uint32_t>(size);
  if (uses_frame && frame_pointer_ == none) {
    frame_pointer_ = new_local(ValueType::I32);
  }
}

void FunctionWriter::access_stack_pointer(Opcode opcode) {
  code_.relocated(
      opcode, {.kind = obj::wasm::RelocationKind::GlobalIndex, .target = linkage_.stack_pointer()});
}

void FunctionWriter::enter() {
  entry_ = flow_.new_label();
  flow_.place(entry_);
  if (frame_pointer_ != none) {
    access_stack_pointer(Opcode::GlobalGet);
    constant(frame_size_);
    code_.emit(Opcode::I32Sub);
    code_.emit(Opcode::LocalTee, frame_pointer_);
    access_stack_pointer(Opcode::GlobalSet);
  }
  receive_parameters();
  if (token_local_ != none) {
    write_token_dispatch();
  }
}

void FunctionWriter::write_token_dispatch() {
  constant(0);
  set(token_local_);
  token_dispatch_ = flow_.new_label();
  flow_.place(token_dispatch_);
  const ControlFlow::Label not_a_token = flow_.new_label();
  std::vector<ControlFlow::Label> labels = token_labels_;
  labels.push_back(not_a_token);
  flow_.jump_through_table(token_local_, std::move(labels));
  flow_.place(not_a_token);
  code_.emit(Opcode::Unreachable);
  flow_.place(token_labels_[0]);
}

void FunctionWriter::release_frame() {
  if (frame_pointer_ != none) {
    get(frame_pointer_);
    constant(frame_size_);
    code_.emit(Opcode::I32Add);
    access_stack_pointer(Opcode::GlobalSet);
  }
}

void FunctionWriter::translate(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  switch (instruction.op) {
    case Op::Label:
      last_assignment_ = {};
      flow_.place(label_of(operands[0]));
      break;
    case Op::Br:
      last_assignment_ = {};
      flow_.jump(label_of(operands[0]));
      break;
    case Op::CmpBranch:
      if (instruction.condition() == ir::Condition::Ne && operands[1].is_immediate() &&
          operands[1].value() == 0 && value_type(operands[0].type()) == ValueType::I32) {
        push(operands[0]);
      } else {
        compare(instruction.condition(), operands[0], operands[1]);
      }
      last_assignment_ = {};
      flow_.branch_if(label_of(operands[2]));
      break;
    case Op::Switch:
      jump_through_table(instruction);
      break;
    case Op::IndirectBranch:
      push(operands[0]);
      set(token_local_);
      flow_.jump(token_dispatch_);
      break;
    case Op::Store: {
      const uint32_t offset = push_base(operands[0]);
      push(operands[1]);
      store(operands[1].type(), offset, !instruction.flags.has(ir::Flag::Unaligned));
      break;
    }
    case Op::AggCopy:
      copy_bytes(operands[0], operands[1], operands[2].value());
      break;
    case Op::AggSet:
      set_bytes(operands[0], static_cast<uint8_t>(operands[1].value()), operands[2].value());
      break;
    case Op::Alloca:
      allocate(instruction);
      break;
    case Op::StackRestore:
      push(operands[0]);
      access_stack_pointer(Opcode::GlobalSet);
      break;
    case Op::VaStart:
      push(operands[0]);
      get(parameter_count_ - 1);
      store(Type::Ptr, 0);
      break;
    case Op::Call:
      call(instruction);
      break;
    case Op::Ret:
      return_value(operands[0]);
      break;
    case Op::Trap:
      code_.emit(Opcode::Unreachable);
      break;
    case Op::Discard:
    case Op::Prefetch:
      break;
    default:
      begin_assignment(operands[0]);
      compute(instruction);
      end_assignment(operands[0]);
  }
}

void FunctionWriter::allocate(const Instruction& instruction) {
  const uint32_t size = scratch(ValueType::I32);
  push(instruction.operands[1]);
  set(size);
  // More than there is would wrap around into other data. Such a size gives the last address
  // instead, which no access survives.
  access_stack_pointer(Opcode::GlobalGet);
  get(size);
  code_.emit(Opcode::I32Sub);
  constant(-1);
  access_stack_pointer(Opcode::GlobalGet);
  get(size);
  code_.emit(Opcode::I32GeU);
  code_.emit(Opcode::Select);
  constant(-int64_t{std::max(instruction.alignment, stack_alignment)});
  code_.emit(Opcode::I32And);
  access_stack_pointer(Opcode::GlobalSet);
  begin_assignment(instruction.operands[0]);
  access_stack_pointer(Opcode::GlobalGet);
  end_assignment(instruction.operands[0]);
}

/// The selector is an i64, so its range is checked before it is cut to the i32 that Wasm takes.
void FunctionWriter::jump_through_table(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  std::vector<ControlFlow::Label> labels;
  for (size_t index = 3; index < operands.size(); index += 2) {
    labels.push_back(label_of(operands[index]));
  }
  const uint32_t index_local = scratch(ValueType::I32);
  push(operands[0].kept());
  code_.emit(Opcode::I32WrapI64);
  constant(std::ssize(labels));
  compare(ir::Condition::LtU, operands[0].kept(),
          Operand::immediate(Type::I64, std::ssize(labels)));
  code_.emit(Opcode::Select);
  set(index_local);
  labels.push_back(label_of(operands[1]));
  flow_.jump_through_table(index_local, std::move(labels));
}

obj::wasm::Chunk FunctionWriter::assemble() {
  obj::wasm::Encoder body;
  if (flow_.write(body, parameter_count_ + static_cast<uint32_t>(locals_.size()))) {
    new_local(ValueType::I32);
  }
  // No path runs off the end, but validation cannot know that.
  body.emit(Opcode::Unreachable);
  body.emit(Opcode::End);

  std::vector<obj::wasm::LocalGroup> groups;
  for (const ValueType type : locals_) {
    if (groups.empty() || groups.back().type != type) {
      groups.push_back({0, type});
    }
    ++groups.back().count;
  }
  obj::wasm::Encoder whole;
  std::vector<uint8_t>& bytes = whole.chunk().bytes;
  obj::wasm::append_unsigned(bytes, groups.size());
  for (const obj::wasm::LocalGroup group : groups) {
    obj::wasm::append_unsigned(bytes, group.count);
    obj::wasm::append_unsigned(bytes, to_index(group.type));
  }
  whole.append(body.chunk(), 0, body.size());
  return std::move(whole.chunk());
}

}  // namespace kit::arch::wasm
