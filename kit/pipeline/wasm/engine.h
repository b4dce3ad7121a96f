// The two ways to run translated WebAssembly: as bytecode and as native code.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>

#include "kit/ir/tape.h"
#include "kit/pipeline/wasm/store.h"

namespace kit::pipeline::wasm {

/// Of the stack that WebAssembly's calls use.
inline constexpr size_t stack_size = size_t{32} << 20;

class Engine {
 public:
  struct Code {
    /// The engine's handle for `lang::wasm::entry_symbol`.
    const void* entry = nullptr;
    /// The contents of `lang::wasm::code_symbol`.
    const uint64_t* addresses = nullptr;
  };

  Engine() = default;
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  /// The code lasts as long as the engine.
  virtual Code load(ir::Tape& tape, const opt::Options& optimization) = 0;
  /// Calls `entry`. Gives the traps that the engine detects itself; code records the rest.
  virtual Trap run(const void* entry, uint32_t type, uint64_t function) = 0;
  /// Whether host code that is called now can count on the stack that it needs.
  virtual bool has_stack_for_host() const = 0;
};

std::unique_ptr<Engine> make_interpreter(const Options& options);
/// A fault is a trap only inside one of `memories`, and an illegal instruction only if `state` has
/// a cause for it. Any other goes to the process's earlier handler.
std::unique_ptr<Engine> make_jit(const lang::wasm::CallState& state,
                                 const std::deque<Memory>& memories);

}  // namespace kit::pipeline::wasm
