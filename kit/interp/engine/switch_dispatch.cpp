// The portable dispatcher: a record's header is its opcode, and one switch picks the handler.
#include "kit/interp/engine/dispatcher.h"
#include "kit/interp/engine/handler.h"

namespace kit::interp {

namespace {

constexpr size_t case_count = 2048;
static_assert(table::opcode_count <= case_count);

template <size_t opcode>
KIT_ALWAYS_INLINE bool run_case(Machine& machine) {
  if constexpr (opcode < table::opcode_count) {
    return semantics::run_record<opcode>(machine) != semantics::Flow::Stopped;
  } else {
    __builtin_unreachable();
  }
}

#define KIT_CASE(opcode)             \
  case opcode:                       \
    if (run_case<opcode>(machine)) { \
      continue;                      \
    }                                \
    return;
#define KIT_4_CASES(first) \
  KIT_CASE(first) KIT_CASE(first + 1) KIT_CASE(first + 2) KIT_CASE(first + 3)
#define KIT_16_CASES(first) \
  KIT_4_CASES(first) KIT_4_CASES(first + 4) KIT_4_CASES(first + 8) KIT_4_CASES(first + 12)
#define KIT_64_CASES(first) \
  KIT_16_CASES(first) KIT_16_CASES(first + 16) KIT_16_CASES(first + 32) KIT_16_CASES(first + 48)
#define KIT_256_CASES(first) \
  KIT_64_CASES(first) KIT_64_CASES(first + 64) KIT_64_CASES(first + 128) KIT_64_CASES(first + 192)
#define KIT_1024_CASES(first) \
  KIT_256_CASES(first)        \
  KIT_256_CASES(first + 256) KIT_256_CASES(first + 512) KIT_256_CASES(first + 768)

Header header_of(Opcode opcode) {
  return static_cast<Header>(opcode);
}

// NOLINTNEXTLINE(readability-function-size): there is a case for each opcode.
void run(Context& context, uint64_t latest) {
  Machine machine{context.position, context.frame, latest, &context, 0, 0};
  while (true) {
    switch (read_at<Header>(machine.position)) {
      KIT_1024_CASES(0)
      KIT_1024_CASES(1024)
      default:
        raise_fault(context, Fault::BadAddress);
    }
  }
}

}  // namespace

const Dispatcher& switch_dispatcher() {
  static constexpr Dispatcher dispatcher{header_of, run};
  return dispatcher;
}

}  // namespace kit::interp
