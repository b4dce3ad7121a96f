#include "kit/abi/call_layout.h"

namespace kit::abi {

std::string_view tail_call_obstacle(const CallLayout& caller, const CallLayout& callee) {
  if (callee.convention != caller.convention) {
    return "the callee has another calling convention";
  }
  if (callee.stack_size > caller.stack_size || callee.stack_alignment > caller.stack_alignment) {
    return "the callee needs more room for stack arguments than the caller was given";
  }
  for (const Passing& argument : callee.arguments) {
    if (argument.by_reference) {
      return "an argument is passed as a pointer into the caller's frame";
    }
  }
  return {};
}

const CallLayout& CallLayoutCache::operator[](ir::SignatureId signature) {
  if (to_index(signature) >= layouts_.size()) {
    layouts_.resize(module_.signatures().limit());
  }
  std::unique_ptr<CallLayout>& layout = layouts_[to_index(signature)];
  if (!layout) {
    layout =
        std::make_unique<CallLayout>(target_.lay_out_call(module_, module_.signature(signature)));
  }
  return *layout;
}

}  // namespace kit::abi
