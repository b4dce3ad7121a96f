// What the interpreter keeps of a signature, to cross between its own calls and native ones.
//
// Between interpreted functions, each argument is one word: a scalar, or else the address of a
// value that the callee copies before it does anything else.
#pragma once

#include <cstdint>
#include <vector>

#include "kit/abi/call_layout.h"
#include "kit/ir/module.h"

namespace kit::interp {

struct PassedValue {
  ir::Type type = ir::Type::Void;
  ir::Extension extension = ir::Extension::None;
  uint32_t alignment = 1;
  uint64_t size = 0;

  bool is_by_address() const { return type != ir::Type::Void && !ir::is_register_type(type); }
};

struct CallSignature {
  /// For the host's ABI.
  CallSignature(const ir::Module& module, const ir::Signature& signature);

  PassedValue result;
  std::vector<PassedValue> parameters;
  abi::CallLayout layout;
};

}  // namespace kit::interp
