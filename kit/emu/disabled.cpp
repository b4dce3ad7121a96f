// Stands in for the emulator in a build that has none.
#include "kit/emu/emulator.h"
#include "kit/support/diagnostic.h"

namespace kit::emu {

namespace {

[[noreturn]] void refuse() {
  fail_unsupported("in this build of kit, the emulator");
}

}  // namespace

class Process {};

// NOLINTBEGIN(performance-unnecessary-value-param)
Emulator::Emulator(std::span<const uint8_t> /*program*/, Options /*options*/) {
  refuse();
}

Outcome run(std::span<const uint8_t> /*program*/, Options /*options*/) {
  refuse();
}
// NOLINTEND(performance-unnecessary-value-param)

Emulator::~Emulator() = default;

Outcome Emulator::run() {
  refuse();
}

Outcome Emulator::step(uint64_t /*blocks*/) {
  refuse();
}

const void* Emulator::lookup(uint64_t /*pc*/) {
  refuse();
}

Guest& Emulator::guest() {
  refuse();
}

Statistics Emulator::statistics() const {
  refuse();
}

void end_like(const Outcome& /*outcome*/) {
  refuse();
}

}  // namespace kit::emu
