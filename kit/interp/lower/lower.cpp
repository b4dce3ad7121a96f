#include "kit/interp/lower/lower.h"

namespace kit::interp {

UnitLowering::UnitLowering(const ir::Tape& tape, const Image& target_image, Unit& target_unit)
    : module(tape.module),
      image(target_image),
      unit(target_unit),
      direct_callees_(module.symbols().limit(), 0) {
  for (const ir::Function& function : tape.functions) {
    // A variadic function needs its caller's signature, which only a call by address passes.
    const ir::FunctionDescriptor& descriptor = function.descriptor;
    direct_callees_[descriptor.symbol] = !module.signature(descriptor.signature).variadic;
  }
}

const CallSignature& UnitLowering::signature(ir::SignatureId id) {
  if (to_index(id) >= signatures_.limit()) {
    signatures_.resize(module.signatures().limit());
  }
  if (signatures_[id] == nullptr) {
    signatures_[id] = &unit.signatures->emplace_back(module, module.signature(id));
  }
  return *signatures_[id];
}

bool UnitLowering::is_direct_callee(ir::SymbolId symbol) const {
  return direct_callees_.contains(symbol) && direct_callees_[symbol] != 0;
}

bool is_blank(std::string_view assembly) {
  return assembly.find_first_not_of(" \t\n\r;") == std::string_view::npos;
}

}  // namespace kit::interp
