// The list of targets.
#include <string>

#include "kit/abi/aapcs64.h"
#include "kit/abi/lp64d.h"
#include "kit/abi/sysv_x64.h"
#include "kit/abi/target.h"
#include "kit/abi/wasm32.h"
#include "kit/abi/win64_x64.h"
#include "kit/support/diagnostic.h"

namespace kit::abi {

std::span<const Target* const> all_targets() {
  static constexpr const Target* targets[] = {&x86_64_linux,    &aarch64_linux, &riscv64_linux,
                                              &x86_64_macos,    &arm64_macos,   &x86_64_windows,
                                              &aarch64_windows, &wasm32_wasi};
  return targets;
}

const Target& find_target(std::string_view triple) {
  std::string known;
  for (const Target* target : all_targets()) {
    if (target->triple == triple) {
      return *target;
    }
    known.append(known.empty() ? "" : ", ").append(target->triple);
  }
  throw Failure({Severity::Unsupported, std::string("target '").append(triple) +
                                            "' is not supported; the targets are " + known});
}

const Target& host_target() {
  return x86_64_linux;
}

}  // namespace kit::abi
