// What a loaded image keeps. The loader fills it in.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kit/jit/image.h"
#include "kit/jit/memory.h"
#include "kit/jit/thread_locals.h"
#include "kit/jit/tools.h"
#include "kit/support/arena.h"
#include "kit/support/host_symbols.h"

namespace kit::jit {

struct Image::State {
  struct NamedAddress {
    std::string_view name;
    /// For a thread-local, its offset in a block.
    uint64_t address;
    bool is_thread_local;
  };

  State(const State&) = delete;
  State& operator=(const State&) = delete;
  explicit State(const Options& image_options) : options(image_options) {}
  ~State();

  /// Asks the resolver, then the host.
  void* find_outside(std::string_view name) const;
  /// Lets the unwinder pass through the code that a `.eh_frame` section describes.
  void register_frames(void* section);

  Options options;
  HostSymbols system_symbols;
  Memory memory;
  /// Its `__dso_handle`, by which the C library knows its exit handlers.
  void* handle = nullptr;
  Arena arena;
  /// Sorted by name, with a global symbol before any local ones of its name.
  std::vector<NamedAddress> symbols;
  std::unique_ptr<ThreadBlocks> thread_blocks;
  std::vector<std::unique_ptr<TlsModule>> imported_thread_locals;
  std::vector<void*> frames;
  std::vector<std::unique_ptr<DebuggerEntry>> debugger_entries;

  /// Each in the order that it runs.
  std::vector<uint64_t> constructors;
  std::vector<uint64_t> destructors;
  bool initialized = false;
  /// Ends with a null pointer.
  std::vector<char*> argument_vector;
};

/// Places, resolves and relocates the objects, and protects their pages.
void load(std::span<const Input> inputs, Image::State& state);

/// A function that must know which image calls it, and so takes its `handle` as a fourth argument.
/// Returns 0 for any other name.
uint64_t find_bound_function(std::string_view name);
/// Runs what the image with this handle has registered. `on_exit` handlers hear `status`.
void run_exit_handlers(void* handle, int status);

}  // namespace kit::jit
