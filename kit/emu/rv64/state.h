// What an RV64 thread has beyond its registers.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <new>

#include "kit/emu/cpu.h"

namespace kit::emu::rv64 {

// The fields of `fcsr`.
inline constexpr uint32_t flag_bits = 0x1f;
inline constexpr unsigned rounding_shift = 5;
inline constexpr uint32_t rounding_bits = 7;
inline constexpr uint32_t fcsr_bits = 0xff;

/// What a result must not be, for the host's to be right and to raise no new flag.
enum class Hazard : uint8_t { NotFinite, NotFiniteOrTiny };

struct State {
  static constexpr uint64_t no_reservation = ~uint64_t{0};

  /// `sc` succeeds if the memory that `lr` read still has this value.
  uint64_t reserved_address = no_reservation;
  uint64_t reserved_value = 0;
  uint32_t fcsr = 0;
  /// For singles then doubles, by `Hazard`: a result is safe if its exponent field plus one has any
  /// of these bits. All are 0 unless rounding is to nearest even and `inexact` is already raised.
  std::array<uint32_t, 4> safe_exponents{};
};

static_assert(sizeof(State) <= sizeof(Cpu::other_state));
inline constexpr size_t state_offset = offsetof(Cpu, other_state);

inline State& state_of(Cpu& cpu) {
  return *std::launder(reinterpret_cast<State*>(cpu.other_state.data()));
}
inline const State& state_of(const Cpu& cpu) {
  return *std::launder(reinterpret_cast<const State*>(cpu.other_state.data()));
}

/// The only way to change `fcsr`.
void set_fcsr(Cpu& cpu, uint32_t value);

}  // namespace kit::emu::rv64
