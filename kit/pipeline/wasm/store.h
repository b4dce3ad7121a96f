// The WebAssembly runtime's front door: a store links, compiles and runs instances of modules.
// One thread at a time may use a store.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kit/interp/program.h"
#include "kit/opt/optimize.h"
#include "kit/pipeline/wasm/externals.h"

namespace kit::pipeline::wasm {

struct Options {
  /// Nothing for the JIT.
  std::optional<interp::Dispatch> dispatch;
  /// `verify` also checks the front end's IR.
  opt::Options optimization{.level = 2};
  /// For each memory, and for each table.
  uint32_t most_pages = obj::wasm::most_pages;
  uint32_t most_elements = most_table_elements;
  /// For each call in the interpreter; see `interp::Options::count_steps`.
  std::optional<uint64_t> step_limit;
};

struct Outcome {
  Trap trap = Trap::None;
  /// Words, with a 32-bit value zero-extended.
  std::vector<uint64_t> results;
  /// Of a trap, such as "function 3 at a.wasm:0x7f". Empty for one that was a fault.
  std::string place;
};

/// The words of the standard's own tests, such as "integer divide by zero".
std::string_view spelling(Trap trap);
/// The signal with which a C program would have ended.
int signal_of(Trap trap);
/// "trap: ", the cause, and the place if it is known. Ends with a newline.
std::string render(const Outcome& outcome);

/// Decodes and validates. Throws a `Failure` that gives the offset.
Module load_module(std::span<const uint8_t> bytes, std::string path);

/// Finds what a module imports, by its two names.
using Resolver = std::function<std::optional<External>(const obj::wasm::Import& import)>;

class Engine;
class Store;

class Instance {
 public:
  /// For `Store` alone.
  Instance(Store& store, Module module) : store_(store), module_(std::move(module)) {}
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;

  const Module& module() const { return module_; }

  /// Copies the active segments and runs the start function. Call it once, before any other call.
  /// What it did before a trap stays done.
  Outcome start();
  std::optional<External> find_export(std::string_view name) const;
  /// The index of the function that is exported by this name.
  std::optional<uint32_t> find_function(std::string_view name) const;
  /// Calls an exported function, with a word for each parameter.
  Outcome call(uint32_t function, std::span<const uint64_t> arguments = {});

 private:
  friend class Store;

  // linking.cpp
  void link(const Resolver& resolve);
  void link_import(const obj::wasm::Import& import, External found);
  void allocate();
  void compile();
  uint64_t evaluate(const obj::wasm::ConstantExpression& expression) const;

  // services.cpp
  static uint32_t serve(void* instance, uint32_t opcode, uint32_t first, uint32_t second);
  Trap carry_out(obj::wasm::Opcode opcode, uint32_t first, uint32_t second);
  Trap initialize_table(uint32_t table, uint32_t segment, uint32_t to, uint32_t from,
                        uint32_t count);
  Trap initialize_memory(uint32_t segment, uint32_t to, uint32_t from, uint32_t count);

  std::string describe_place(uint32_t offset) const;

  Store& store_;
  Module module_;
  // These follow the module's index spaces.
  std::vector<const FunctionRecord*> functions_;
  std::vector<Table*> tables_;
  Memory* memory_ = nullptr;
  std::vector<Global*> globals_;
  /// Those of `functions_` that are not another instance's, and the host's among the imports.
  std::vector<FunctionRecord> records_;
  std::vector<HostFunction> host_functions_;
  /// Emptied when they are dropped.
  std::vector<std::vector<uint64_t>> elements_;
  std::vector<std::span<const uint8_t>> data_;
  const void* entry_ = nullptr;
};

class Store {
 public:
  explicit Store(const Options& options = {});
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;
  ~Store();

  /// Links and compiles a valid module, and runs none of it. Throws a `Failure` for an import that
  /// is missing or of the wrong type. The instance lasts as long as the store.
  Instance& instantiate(Module module, const Resolver& resolve);

  /// For the host to export. Each lasts as long as the store.
  Memory& add_memory(Limits limits);
  Table& add_table(ValueType type, Limits limits);
  Global& add_global(Global global) { return globals_.emplace_back(global); }

 private:
  friend class Instance;

  uint32_t type_id(const FunctionType& type);

  Options options_;
  lang::wasm::CallState state_;
  /// By the description of the type.
  std::map<std::string, uint32_t> type_ids_;
  std::deque<Memory> memories_;
  std::deque<Table> tables_;
  std::deque<Global> globals_;
  std::deque<Instance> instances_;
  std::unique_ptr<Engine> engine_;
};

}  // namespace kit::pipeline::wasm
