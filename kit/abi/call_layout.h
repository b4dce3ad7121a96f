// Where a call's arguments and result travel. Every consumer reads this; none works it out again.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "kit/abi/target.h"
#include "kit/ir/module.h"

namespace kit::abi {

enum class Place : uint8_t { IntegerRegister, FloatRegister, Stack, X87Register };

/// Bytes [offset, offset + size) of a value, and where they go. The part of an i32 has the size 8
/// if the ABI wants it sign-extended.
struct Part {
  Place place = Place::Stack;
  /// The register's position in the ABI's sequence for arguments (or for results) of its class, or
  /// the offset from the first stack argument.
  uint32_t position = 0;
  uint32_t offset = 0;
  uint32_t size = 0;
};

struct Passing {
  /// The value is in memory that the caller owns, and the one part is a pointer to it. For a
  /// result, that part is placed as an argument is.
  bool by_reference = false;
  uint8_t part_count = 0;
  std::array<Part, 4> part_array{};

  std::span<const Part> parts() const { return {part_array.data(), part_count}; }
  void add(Part part) { part_array[part_count++] = part; }
};

struct CallLayout {
  Passing result;
  std::vector<Passing> arguments;
  /// What the arguments use up, a result pointer included.
  uint32_t integer_registers = 0;
  uint32_t float_registers = 0;
  uint32_t stack_size = 0;
  /// The stack pointer's alignment at the call.
  uint32_t stack_alignment = 16;
  /// A callee that returns by reference also gives the pointer back, as an integer result.
  bool returns_result_pointer = false;
  /// Which registers the callee keeps, and how its variadic arguments are found.
  ir::Convention convention = ir::Convention::Usual;
  /// The bytes at the start of `stack_size` that carry nothing, and are the callee's to use.
  uint32_t home_size = 0;
  /// A stack argument has only its own bytes, so a narrow one must not be widened.
  bool packs_stack = false;
  /// Where a `Pointer` list starts, from the first stack argument, on x86-64 and AArch64. The
  /// callee stores the argument registers that belong there.
  int32_t variadic_start = 0;
};

/// Why `caller` cannot jump to `callee` in place of calling it; empty if it can.
std::string_view tail_call_obstacle(const CallLayout& caller, const CallLayout& callee);

/// Lays out each of a module's signatures once. References stay valid as long as the cache.
class CallLayoutCache {
 public:
  CallLayoutCache(const Target& target, const ir::Module& module)
      : target_(target), module_(module) {}

  const CallLayout& operator[](ir::SignatureId signature);

 private:
  const Target& target_;
  const ir::Module& module_;
  std::vector<std::unique_ptr<CallLayout>> layouts_;
};

}  // namespace kit::abi
