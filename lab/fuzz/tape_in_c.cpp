#include "lab/fuzz/tape_in_c.h"

#include "kit/abi/target.h"
#include "kit/pipeline/translate.h"
#include "lab/fuzz/tape/plan.h"

namespace lab::fuzz {

namespace {

using ir::Operand;
using ir::Type;

/// These need an extension of C, or end the program before it prints.
constexpr Features unsuitable_features =
    unportable_features | Features{Feature::WideIntegers, Feature::QuadFloats, Feature::Atomics,
                                   Feature::ThreadLocals, Feature::Traps};

/// A new `main` calls the tape's own, and prints its result mixed with all of `state`.
void print_checksum(ir::Tape& tape) {
  static constexpr uint8_t format[] = "%016llx\n";
  constexpr int64_t multiplier = 1'000'003;
  ir::Module& module = tape.module;
  ir::FunctionDescriptor entry = tape.functions.back().descriptor;
  const ir::SymbolId main = entry.symbol;
  entry.symbol = module.add_private_symbol("compute", ir::SymbolKind::Function);
  tape.functions.back().descriptor = entry;

  ir::Recorder recorder(tape);
  kit::cg::Builder builder(module, recorder);
  const ir::SymbolId text = module.add_private_symbol("format", ir::SymbolKind::Data);
  recorder.define_data({.symbol = text, .size = sizeof format, .read_only = true, .bytes = format});
  builder.begin_function({main, module.intern_signature({{Type::I32}})}, {});
  Operand checksum = builder.call(entry.signature, Operand::global(entry.symbol), {});
  for (int32_t offset = 0; offset < int32_t{state_area_size}; offset += sizeof(uint64_t)) {
    checksum = builder.binary(ir::Op::Imul, checksum, Operand::immediate(Type::I64, multiplier));
    const Operand word = Operand::global(module.find_symbol(state_symbol), offset);
    checksum = builder.binary(ir::Op::Iadd, checksum, builder.load(Type::I64, word));
  }
  const ir::Parameter parameters[] = {{Type::Ptr}, {Type::I64}};
  const Operand arguments[] = {builder.address_of(Operand::global(text)), checksum};
  builder.discard(builder.call(
      module.intern_signature({{Type::I32}, parameters, true, 1}),
      Operand::global(module.intern_symbol("printf", ir::SymbolKind::Function)), arguments));
  builder.return_value(Operand::immediate(Type::I32, 0));
  builder.end_function();
}

}  // namespace

std::string tape_in_c(uint64_t seed) {
  Choices choices(seed);
  ir::Tape tape = generate_tape(choices, {.forbidden = unsuitable_features});
  // C has neither aliases nor weak symbols, and internal ones need no more than a name.
  for (const ir::Alias alias : tape.aliases) {
    tape.module.symbol(alias.alias).linkage = ir::Linkage::Internal;
  }
  for (const ir::SymbolId id : tape.module.symbols().ids()) {
    if (ir::Linkage& linkage = tape.module.symbol(id).linkage; linkage == ir::Linkage::Weak) {
      linkage = ir::Linkage::External;
    }
  }
  print_checksum(tape);
  return kit::pipeline::translate_to_c(tape, kit::abi::host_target());
}

}  // namespace lab::fuzz
