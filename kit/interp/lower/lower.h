// From SSA form to bytecode, one function at a time.
#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "kit/interp/runtime/image.h"
#include "kit/ir/tape.h"
#include "kit/opt/function.h"

namespace kit::interp {

/// An immediate that is known only when the unit is linked.
struct Fixup {
  std::byte* field = nullptr;
  ir::SymbolId symbol = ir::SymbolId::None;
  /// The field becomes the symbol's bytecode. Otherwise the symbol's value is added to it.
  bool wants_code = false;
};

/// What the functions of one unit share while they are lowered.
class UnitLowering {
 public:
  UnitLowering(const ir::Tape& tape, const Image& target_image, Unit& target_unit);

  /// It lives as long as the unit.
  const CallSignature& signature(ir::SignatureId id);
  /// Whether a call may go straight to this symbol's bytecode.
  bool is_direct_callee(ir::SymbolId symbol) const;

  const ir::Module& module;
  const Image& image;
  Unit& unit;
  std::vector<Fixup> fixups;

 private:
  IdVector<ir::SignatureId, const CallSignature*> signatures_;
  IdVector<ir::SymbolId, uint8_t> direct_callees_;
};

/// Assembly that is only white space does nothing, so the interpreter accepts it.
bool is_blank(std::string_view assembly);

}  // namespace kit::interp
