// The optimizing code generator: selection, allocation, and emission, for each function in turn.
#include "kit/codegen/optimizing/frameless.h"
#include "kit/codegen/optimizing/function_writer.h"
#include "kit/codegen/optimizing/selector.h"
#include "kit/opt/optimize.h"

namespace kit::codegen {

namespace {

class OptimizingConsumer final : public opt::Consumer {
 public:
  OptimizingConsumer(ir::Module& module, const Backend& backend, const Options& options,
                     obj::Object& object)
      : backend_(backend),
        objects_(module, backend, options, object),
        emitter_(objects_),
        target_(backend.make_target(emitter_)),
        calls_(module, backend, *target_) {}

  void define_data(const ir::DataDefinition& data) override { objects_.define_data(data); }
  void define_alias(ir::SymbolId alias, ir::SymbolId target) override {
    objects_.define_alias(alias, target);
  }
  void file_scope_assembly(std::string_view text) override {
    add_file_scope_assembly(objects_, text);
  }
  void finish() override { objects_.finish(); }

  void define_function(opt::Function& function) override {
    const opt::Dominators dominators(function);
    const opt::Loops loops(function, dominators);
    machine_.source = &function;
    machine_.loops = &loops;
    describe_flow(machine_);

    calls_.begin_function(function.descriptor.signature, frame_);
    frame_.is_known = true;
    frame_.uses_frame_pointer = false;
    frame_.makes_calls = false;
    Leaves leaves(function, emitter_, frame_);
    Selector(machine_, dominators, objects_, leaves, calls_, frame_).run();
    std::vector<Source> parameters = parameters_in_memory(function, leaves);

    const RegisterFile& registers = backend_.registers;
    const Allocation allocation = allocate(registers);
    Transfers transfers(machine_, allocation, leaves, frame_);
    frame_.saved = allocation.used & registers.callee_saved;
    if (frame_.uses_frame_pointer) {
      // The stack pointer moves, so each call opens its own area.
      frame_.outgoing_size = 0;
    }

    FunctionWriter(machine_, frame_, transfers, leaves, emitter_, *target_, calls_)
        .write(std::move(parameters));
    for (const ir::DataDefinition& data : function.label_data) {
      emitter_.define_label_data(data, leaves.addressed_labels());
    }
    emitter_.end_function(function.descriptor, backend_.preferred_alignment);
  }

 private:
  Allocation allocate(const RegisterFile& registers) {
    const RegisterSet reserved =
        frame_.uses_frame_pointer ? registers.frame_pointer : RegisterSet();
    // Only DWARF's unwind rules can describe a prologue that is not at the entry. A function of
    // another convention must first save registers that the allocator takes for free.
    if (backend_.target->object_format == abi::ObjectFormat::Elf &&
        frame_.layout->convention == ir::Convention::Usual &&
        plan_frameless_blocks(machine_, frame_)) {
      Allocation allocation = Allocator(machine_, registers, reserved).run();
      if (fits_frameless_blocks(machine_, allocation)) {
        return allocation;
      }
      clear_frameless_blocks(machine_);
    }
    return Allocator(machine_, registers, reserved).run();
  }

  static std::vector<Source> parameters_in_memory(const opt::Function& function, Leaves& leaves) {
    std::vector<Source> parameters;
    parameters.reserve(function.parameter_slots.size());
    for (const opt::SlotId slot : function.parameter_slots) {
      parameters.push_back(
          slot == opt::SlotId::None ? Source() : Source::at(leaves.slot(slot), ir::Type::Void));
    }
    return parameters;
  }

  const Backend& backend_;
  ObjectBuilder objects_;
  Emitter emitter_;
  std::unique_ptr<NativeTarget> target_;
  CallSequences calls_;
  Frame frame_;
  MachineFunction machine_;
};

}  // namespace

std::unique_ptr<opt::Consumer> make_optimizing_consumer(ir::Module& module, const Backend& backend,
                                                        const Options& options,
                                                        obj::Object& object) {
  return std::make_unique<OptimizingConsumer>(module, backend, options, object);
}

}  // namespace kit::codegen
