#include "kit/jit/stubs.h"

#include "kit/obj/bytes.h"
#include "kit/support/diagnostic.h"

namespace kit::jit {

namespace {

void write_x64_jump(uint8_t* stub, uint64_t target) {
  // jmp *0(%rip), with the address after it.
  static constexpr uint8_t jump[] = {0xff, 0x25, 0, 0, 0, 0};
  obj::copy_bytes(stub, jump);
  obj::store(stub + sizeof jump, target);
}

void write_x64_bound_jump(uint8_t* stub, uint64_t target, uint64_t context) {
  // movabs $context, %rcx
  static constexpr uint8_t move[] = {0x48, 0xb9};
  obj::copy_bytes(stub, move);
  obj::store(stub + sizeof move, context);
  write_x64_jump(stub + sizeof move + sizeof context, target);
}

constexpr StubWriter writers[] = {
    {abi::Architecture::X64, 32, write_x64_jump, write_x64_bound_jump},
};

}  // namespace

const StubWriter& stub_writer(abi::Architecture architecture) {
  for (const StubWriter& writer : writers) {
    if (writer.architecture == architecture) {
      return writer;
    }
  }
  fail_unsupported("the JIT on this CPU");
}

}  // namespace kit::jit
