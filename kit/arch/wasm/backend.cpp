// Wasm is compiled again by the engine that runs it, so this back end does not optimize. It takes
// the legalizer's core and writes one Wasm function for each function, in the same order.
#include "kit/arch/wasm/backend.h"

#include "kit/arch/wasm/function_writer.h"
#include "kit/arch/wasm/preparation.h"
#include "kit/cg/legalize.h"
#include "kit/cg/top_tested_loops.h"
#include "kit/support/diagnostic.h"

namespace kit::arch::wasm {

namespace {

ir::Tape legalize(const ir::Tape& tape, const abi::Target& target) {
  const bool is_wide = tape.module.pointer_size() != target.pointer_size;
  if (is_wide) {
    check_wide_tape(tape);
  }
  ir::Tape legal(tape.module.clone(target.pointer_size));
  ir::Recorder recorder(legal);
  const std::unique_ptr<ir::CgTarget> legalizer =
      cg::make_legalizer(legal.module, target, {.capabilities = target.capabilities}, recorder);
  for (const ir::Function& original : tape.functions) {
    Arena arena;
    ir::Function function = cg::with_top_tested_loops(original, arena);
    restrict_to_wasm(function, legal.module, arena);
    if (is_wide) {
      narrow_pointers(function, tape, legal.module, arena);
    }
    ir::replay(function, *legalizer);
  }
  for (ir::DataDefinition data : tape.data) {
    if (is_wide) {
      narrow_pointers(data, legal.arena);
    }
    recorder.define_data(data);
  }
  for (const ir::Alias alias : tape.aliases) {
    recorder.define_alias(alias.alias, alias.target);
  }
  cg::Builder builder(legal.module, *legalizer);
  add_entry_points(tape, builder);
  return legal;
}

}  // namespace

std::vector<uint8_t> compile(const ir::Tape& tape, const abi::Target& target) {
  if (!tape.assembly.empty()) {
    fail_unsupported("on Wasm, assembly at file scope");
  }
  const ir::Tape legal = legalize(tape, target);
  obj::wasm::Object object;
  Linkage linkage(legal, target, object);
  for (const ir::DataDefinition& data : legal.data) {
    linkage.define_data(data, {});
  }
  for (const ir::Function& function : legal.functions) {
    object.functions.push_back(FunctionWriter(function, linkage).write());
    if (const int32_t priority = function.descriptor.constructor_priority;
        priority != ir::no_priority) {
      object.constructors.push_back(
          {static_cast<uint32_t>(priority), linkage.symbol(function.descriptor.symbol)});
    }
  }
  for (const ir::Alias alias : legal.aliases) {
    linkage.define_alias(alias);
  }
  return obj::wasm::write_object(object);
}

}  // namespace kit::arch::wasm
