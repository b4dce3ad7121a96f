// What the core needs of a guest instruction set: a decoder, a front end, and its conventions.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "kit/abi/target.h"
#include "kit/emu/cpu.h"

namespace kit::emu {

class Writer;

/// Where control goes after an instruction. All but the first end a basic block.
enum class Flow : uint8_t {
  Next,
  /// To `target`, or else to the next instruction.
  Branch,
  Jump,
  /// A jump that is expected to come back to the next instruction.
  Call,
  Indirect,
  /// An indirect jump that is expected to end a call.
  Return,
  /// To the dispatcher, with `target` as the PC.
  Stop,
};

struct Decoded {
  uint64_t pc = 0;
  uint64_t target = 0;
  /// Every register that it may read, and every one that it is sure to write.
  RegisterMask reads = 0;
  RegisterMask writes = 0;
  /// For the ISA's own use.
  uint32_t word = 0;
  /// 0 if the bytes end inside the instruction.
  uint8_t size = 0;
  Flow flow = Flow::Next;
  bool accesses_memory = false;
  Stop stop = Stop::Continue;

  uint64_t end() const { return pc + size; }
};

struct Isa {
  abi::Architecture architecture;
  /// As `uname` spells it.
  std::string_view name;
  /// Where Debian keeps the C library for it.
  std::string_view usual_sysroot;

  /// What is no instruction decodes as one that stops with `Stop::Illegal`.
  Decoded (*decode)(std::span<const uint8_t> bytes, uint64_t pc);
  void (*lift)(const Decoded& instruction, Writer& writer);
  void (*reset)(Cpu& cpu);
  /// Registers that an embedder cannot change.
  RegisterMask constant_registers;

  // The calling conventions. Arguments are in consecutive registers, and a result in the first.
  uint8_t stack_pointer;
  uint8_t thread_pointer;
  uint8_t return_address;
  uint8_t first_argument;
  uint8_t syscall_number;
  uint8_t syscall_size;
  /// What `__tls_get_addr` adds to the offset that it is given.
  uint16_t tls_bias;
  /// `AT_HWCAP`.
  uint64_t capabilities;

  /// A system call and a return.
  std::span<const uint8_t> (*thunk_code)();
  /// What a signal handler returns to.
  std::span<const uint8_t> (*signal_return_code)();
  /// The machine context of a signal frame.
  uint32_t context_size;
  void (*save_context)(const Cpu& cpu, std::span<uint8_t> context);
  void (*restore_context)(Cpu& cpu, std::span<const uint8_t> context);
};

}  // namespace kit::emu
