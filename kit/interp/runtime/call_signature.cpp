#include "kit/interp/runtime/call_signature.h"

namespace kit::interp {

namespace {

PassedValue describe(const ir::Module& module, ir::Parameter parameter) {
  if (parameter.type == ir::Type::Void) {
    return {};
  }
  return {parameter.type, parameter.extension, module.alignment_of(parameter.type),
          module.size_of(parameter.type)};
}

}  // namespace

CallSignature::CallSignature(const ir::Module& module, const ir::Signature& signature)
    : result(describe(module, signature.result)),
      layout(abi::host_target().lay_out_call(module, signature)) {
  parameters.reserve(signature.parameters.size());
  for (const ir::Parameter parameter : signature.parameters) {
    parameters.push_back(describe(module, parameter));
  }
}

}  // namespace kit::interp
