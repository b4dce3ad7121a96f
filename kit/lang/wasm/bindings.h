// The contract between translated code and the runtime.
//
// A module is translated for one instance, once its imports are known. So the addresses of its
// memory, tables and globals are constants in the code, and no function has a hidden parameter.
//
// A value outside a register is a 64-bit word, with a narrower one in its low end. A null reference
// is 0, and a `funcref` is the address of a `FunctionRecord`.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kit/lang/wasm/validate.h"

namespace kit::lang::wasm {

/// Why a call did not return.
enum class Trap : uint32_t {
  None,
  Unreachable,
  DivideByZero,
  IntegerOverflow,
  InvalidConversion,
  MemoryBounds,
  TableBounds,
  UndefinedElement,
  UninitializedElement,
  SignatureMismatch,
  StackExhausted,
  /// A host function ended the program.
  Exit,
  /// The embedder's budget is spent.
  OutOfSteps,
};

/// Code makes no test before an access. A 32-bit address plus a 32-bit offset stays inside this
/// many bytes, of which all past the memory's size must fault.
inline constexpr uint64_t memory_reservation = (uint64_t{2} << 32) + obj::wasm::page_size;

struct MemoryView {
  /// Never changes.
  uint8_t* base = nullptr;
  uint64_t size = 0;
};

struct TableView {
  uint64_t* elements = nullptr;
  uint32_t size = 0;
  /// Neither field above will change.
  bool is_fixed = false;
};

struct FunctionRecord {
  /// 0 until the function's instance is compiled.
  uint64_t code = 0;
  /// Equal types have equal ids, in all instances that can meet.
  uint32_t type_id = 0;
};

/// Shared by all instances that can call each other.
struct CallState {
  /// Code sets these and then runs the IR's `trap`. The offset is that of an instruction.
  Trap trap = Trap::None;
  uint32_t trap_offset = 0;
  const void* trap_instance = nullptr;
  /// The operands and results of the entry function and of `Bindings::serve`. An IR call has at
  /// most one result, so result N of any function, from 1 on, is also passed in word N.
  std::array<uint64_t, most_parameters_or_results> words{};
};

struct GlobalBinding {
  uint64_t* cell = nullptr;
  /// Nothing else reads the cell, so the code may keep a copy in place of it.
  bool is_private = false;
};

struct Bindings {
  CallState* state = nullptr;
  void* instance = nullptr;
  /// Carries out an instruction that is not translated inline, given its two indices. `call` stands
  /// for an import whose record has no code. Gives 0 after it has set `CallState::trap`.
  uint32_t (*serve)(void* instance, uint32_t opcode, uint32_t first, uint32_t second) = nullptr;
  /// Null if the module has no memory.
  const MemoryView* memory = nullptr;
  // These follow the module's index spaces.
  std::vector<uint32_t> type_ids;
  std::vector<const FunctionRecord*> functions;
  std::vector<const TableView*> tables;
  std::vector<GlobalBinding> globals;
};

}  // namespace kit::lang::wasm
