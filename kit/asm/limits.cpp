#include "kit/asm/limits.h"

#include <fmt/core.h>

namespace kit::assembly {

namespace {

constexpr uint64_t most_full_passes = 8;

}  // namespace

std::string Allowance::excess_message() const {
  return fmt::format("{} more than {} {}", subject_, limit_, unit_);
}

void Allowance::spend(uint64_t amount) {
  if (amount > left()) {
    throw Overrun(excess_message());
  }
  spent_ += amount;
  spent_in_all_passes_ += amount;
  if (spent_in_all_passes_ > most_full_passes * limit_) {
    throw Overrun(fmt::format("{} too many {} for labels that take so many passes to settle",
                              subject_, unit_));
  }
}

}  // namespace kit::assembly
