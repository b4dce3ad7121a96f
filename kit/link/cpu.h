// What the linker knows about a CPU beyond its relocation table. Each has one file in `cpu/`.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "kit/abi/target.h"
#include "kit/obj/relocation.h"

namespace kit::link {

struct Context;
struct InputFile;
struct ThreadBlock;

/// A field of a stub that refers to the stub's slot.
struct StubField {
  obj::RelocationKind kind;
  uint8_t offset;
  int8_t addend;
};

struct Cpu {
  abi::Architecture architecture;
  /// The name of its folders in a Debian system.
  std::string_view multiarch;
  /// What GNU ld's `-m` calls it.
  std::string_view emulation;
  std::string_view dynamic_linker;
  /// The Debian packages that hold its start files, libc and libgcc.
  std::string_view packages;
  /// The largest that a kernel may use.
  uint64_t page_size;
  /// Of an executable that is not position-independent.
  uint64_t base_address;
  /// The bits of `e_flags` that every object with code must share with kit's own.
  uint32_t abi_flags_mask;

  /// Where the thread pointer would be if `block` were a thread's.
  uint64_t (*thread_pointer)(const ThreadBlock& block);
  /// What `__tls_get_addr` adds to an offset.
  uint64_t module_offset_bias;

  /// A PLT stub: code that jumps to the address in a slot. Its size is a power of two.
  std::span<const uint8_t> stub_code;
  std::span<const StubField> stub_fields;

  /// Rewrites a file's code and relocations, now that it is known where each symbol is defined.
  /// Relocations are in order of offset before and after.
  void (*relax)(const Context& context, InputFile& file);
};

extern const Cpu x64_cpu;
extern const Cpu aa64_cpu;
extern const Cpu rv64_cpu;

inline constexpr const Cpu* all_cpus[] = {&x64_cpu, &aa64_cpu, &rv64_cpu};

/// Throws a `Failure` if the linker does not know the architecture.
const Cpu& cpu_for(abi::Architecture architecture);

}  // namespace kit::link
