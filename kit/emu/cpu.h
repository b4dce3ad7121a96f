// The state of one guest thread that translated code works on, and why such code stops.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>

namespace kit::emu {

/// What a translation returns. `Cpu::pc` is then where to go on or, for a fault, where it was.
enum class Stop : uint32_t {
  Continue,
  /// The block at `pc` has run often enough to be optimized.
  Hot,
  Syscall,
  /// The guest asks that its stores be seen by its instruction fetches.
  SyncCode,
  Breakpoint,
  Illegal,
  // These set `Cpu::fault_address`.
  Misaligned,
  BadAccess,
  /// The page is mapped, but its file has no such page.
  BadPage,
  BadFetch,
};

inline constexpr unsigned register_count = 64;
/// Registers from this one on hold the bits of floats.
inline constexpr unsigned first_float_register = 32;
/// Bit N stands for register N.
using RegisterMask = uint64_t;

constexpr RegisterMask mask_of(unsigned number) {
  return RegisterMask{1} << number;
}

struct Cpu;
/// Takes `Cpu::operands`, and leaves its result in the first. It touches no guest register or
/// memory, and does not throw.
using Helper = void (*)(Cpu& cpu);

struct Cpu {
  // The host's assembly knows where these two are.
  void (*preserving_call)() = nullptr;
  Helper helper = nullptr;

  std::array<uint64_t, 4> operands{};
  uint64_t pc = 0;
  uint64_t fault_address = 0;
  /// Other threads and signal handlers set this, to make translated code return soon.
  uint32_t attention = 0;
  /// The ISA is in a state that only `Tier::Single` translations handle.
  bool needs_care = false;
  std::array<uint64_t, register_count> registers{};
  /// The ISA's own.
  alignas(uint64_t) std::array<std::byte, 48> other_state{};

  void ask_attention() { std::atomic_ref(attention).store(1); }
  bool take_attention() {
    const std::atomic_ref flag(attention);
    return flag.load(std::memory_order_relaxed) != 0 && flag.exchange(0) != 0;
  }
};

/// Translations are given the address of this byte of a `Cpu`, from which a one-byte displacement
/// reaches every integer register.
inline constexpr int32_t cpu_bias = offsetof(Cpu, registers) + 128;

}  // namespace kit::emu
