#include "kit/codegen/direct/direct_target.h"

#include "kit/cg/legalize.h"
#include "kit/codegen/debug_tables.h"
#include "kit/codegen/inline_assembly.h"

namespace kit::codegen {

using ir::Op;

DirectTarget::DirectTarget(ir::Module& module, const Backend& backend, const Options& options,
                           obj::Object& object)
    : module_(module),
      backend_(backend),
      objects_(module, backend, options, object),
      emitter_(objects_),
      target_(backend.make_target(emitter_)),
      calls_(module, backend, *target_),
      cache_(module, backend, *target_, frame_) {}

void DirectTarget::define_data(const ir::DataDefinition& data) {
  if (function_.symbol == ir::SymbolId::None) {
    objects_.define_data(data);
    return;
  }
  ir::DataDefinition& held = held_data_.emplace_back(data);
  held.bytes = held_data_arena_.copy(data.bytes);
  held.relocations = held_data_arena_.copy(data.relocations);
}

void DirectTarget::file_scope_assembly(std::string_view text) {
  add_file_scope_assembly(objects_, text);
}

void DirectTarget::begin_function(const ir::FunctionDescriptor& function,
                                  std::span<const ir::LocalDescriptor> parameters) {
  function_ = function;
  reachable_ = true;
  labels_.clear();
  calls_.begin_function(function.signature, frame_);
  target_->begin_function(frame_);
  cache_.begin_function();
  sources_.clear();
  for (const ir::LocalDescriptor& parameter : parameters) {
    const ir::LocalId local = cache_.add_local(parameter);
    if (cache_.can_cache(local)) {
      const Register arrival = calls_.argument_register(function.signature, sources_.size());
      if (arrival != Register::None && class_of(arrival) == class_of(parameter.type) &&
          cache_.is_free(arrival)) {
        cache_.assign(local, arrival);
      }
    }
    sources_.push_back(cache_.find(local));
  }
  cache_.unlock();
  calls_.receive_parameters(sources_);
}

void DirectTarget::emit(const Instruction& instruction) {
  if (!reachable_ && instruction.op != Op::Label) {
    return;
  }
  emitter_.locate(instruction.location);
  switch (instruction.op) {
    case Op::LoadImm:
    case Op::LoadConst:
    case Op::Copy:
      emit_copy(instruction);
      break;
    case Op::Load:
    case Op::Store:
    case Op::AddrOf:
    case Op::TlsAddrOf:
    case Op::AggCopy:
    case Op::AggSet:
      emit_memory_op(instruction);
      break;
    case Op::Alloca:
    case Op::StackSave:
    case Op::StackRestore:
    case Op::ReturnAddress:
    case Op::VaStart:
      emit_stack_op(instruction);
      break;
    case Op::AtomicLoad:
    case Op::AtomicStore:
    case Op::AtomicRmw:
    case Op::AtomicCas:
      emit_atomic(instruction);
      break;
    case Op::Fence:
      target_->fence(instruction.order);
      break;
    case Op::Label:
    case Op::Br:
    case Op::CmpBranch:
    case Op::LoadLabelAddr:
    case Op::IndirectBranch:
    case Op::Trap:
    case Op::Ret:
      emit_branch(instruction);
      break;
    case Op::Switch:
      emit_switch(instruction);
      break;
    case Op::Call:
      emit_call(instruction);
      break;
    case Op::Asm:
      emit_assembly(instruction);
      break;
    case Op::Prefetch:
      target_->prefetch(in_register(instruction.operands[0]));
      retire(instruction);
      break;
    case Op::Discard:
      retire(instruction);
      break;
    default:
      emit_value_op(instruction);
  }
  cache_.unlock();
}

void DirectTarget::end_function() {
  if (reachable_) {
    // Only a label that nothing goes to can lead here.
    target_->trap();
  }
  if (DebugTables* tables = objects_.debug_tables()) {
    tables->place_locals(function_.symbol, [&](ir::LocalId local) {
      return cache_.home(local).displacement - target_->depth_of_slots();
    });
  }
  emitter_.begin_prefix();
  target_->prologue();
  for (const ir::DataDefinition& data : held_data_) {
    if (data.refers_to_labels()) {
      emitter_.define_label_data(data, labels_);
    }
  }
  emitter_.end_function(function_, backend_.instruction_alignment);
  for (const ir::DataDefinition& data : held_data_) {
    if (!data.refers_to_labels()) {
      objects_.define_data(data);
    }
  }
  held_data_.clear();
  held_data_arena_.reset();
  function_ = {};
}

std::unique_ptr<ir::CgTarget> make_direct_target(ir::Module& module, const Backend& backend,
                                                 const Options& options, obj::Object& object) {
  return cg::make_legalizer(module, *backend.target, {backend.target->capabilities},
                            std::make_unique<DirectTarget>(module, backend, options, object));
}

}  // namespace kit::codegen
