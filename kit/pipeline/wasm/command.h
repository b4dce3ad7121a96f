// Runs a WebAssembly module as a WASI preview 1 program.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "kit/pipeline/wasm/store.h"

namespace kit::pipeline::wasm {

namespace wasi {
class Process;
}

/// A folder of the host under which the program may use files, and what the program calls it.
struct Folder {
  std::string host_path;
  std::string guest_path;
};

/// All that the program is given, besides this process's standard streams and the clocks.
struct Surroundings {
  /// From the program's name on.
  std::vector<std::string> arguments;
  /// `NAME=VALUE`.
  std::vector<std::string> environment;
  std::vector<Folder> folders;
};

class Command {
 public:
  /// Compiles the module, and runs none of it. Throws a `Failure` if a folder cannot be opened, or
  /// if the module imports what WASI does not have or exports no function `entry`.
  Command(Module module, const Options& options, Surroundings surroundings,
          std::string_view entry = "_start");
  Command(const Command&) = delete;
  Command& operator=(const Command&) = delete;
  ~Command();

  const FunctionType& entry_type() const { return instance_.module().type_of_function(entry_); }
  /// Starts the instance, calls `_initialize` if it exports one, and calls the entry. Call it once.
  Outcome run(std::span<const uint64_t> arguments = {});
  /// What the program gave to `proc_exit`, if the outcome was `Trap::Exit`; otherwise 0.
  uint32_t exit_status() const;

 private:
  std::unique_ptr<wasi::Process> process_;
  Store store_;
  Instance& instance_;
  uint32_t entry_;
};

}  // namespace kit::pipeline::wasm
