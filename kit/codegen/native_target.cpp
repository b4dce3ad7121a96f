#include "kit/codegen/native_target.h"

#include "kit/support/diagnostic.h"

namespace kit::codegen {

namespace {
constexpr std::string_view missing_f80 = "f80 on this target";
}  // namespace

void NativeTarget::extended_float(ir::Op /*op*/, ir::Condition /*condition*/,
                                  const Source& /*result*/, std::span<const Source> /*sources*/) {
  fail_unsupported(missing_f80);
}

void NativeTarget::push_extended_float(const Address& /*from*/) {
  fail_unsupported(missing_f80);
}

void NativeTarget::pop_extended_float(const Address& /*to*/) {
  fail_unsupported(missing_f80);
}

}  // namespace kit::codegen
