// From objects and tapes to something that runs: an executable, a JIT image or bytecode.
// Making one runs none of the program's code, and throws a `Failure` if it cannot be made.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "kit/interp/program.h"
#include "kit/jit/image.h"
#include "kit/obj/object.h"
#include "kit/support/host_symbols.h"

namespace kit::pipeline {

/// What a program uses beyond libc, libm and libgcc.
struct Libraries {
  /// `-L`.
  std::vector<std::string> folders;
  /// `-l`.
  std::vector<std::string> names;
  /// The paths of shared libraries.
  std::vector<std::string> files;
};

/// The bytes of a dynamically linked executable for the object's target.
std::vector<uint8_t> link_executable(const obj::Object& object, const Libraries& libraries = {});

/// A process that has run one of the two classes below should exit without destroying it, as the
/// program's threads may still be running.
class JitProgram {
 public:
  /// The objects were compiled for `Destination::Jit`, and are not needed afterwards.
  explicit JitProgram(std::span<const jit::Input> objects, const Libraries& libraries = {},
                      bool writes_perf_map = false);
  explicit JitProgram(const obj::Object& object, const Libraries& libraries = {});

  jit::Image& image() { return image_; }

 private:
  HostSymbols symbols_;
  jit::Image image_;
};

class InterpretedProgram final : private interp::Host {
 public:
  /// Hears of a trap that has no caller to go back to, just before the process ends.
  using FatalHandler = void (*)(const interp::Outcome& outcome);

  /// `options.host` is ignored. The tape is not needed afterwards.
  InterpretedProgram(ir::Tape& tape, const opt::Options& optimization, interp::Options options,
                     const Libraries& libraries = {}, FatalHandler on_fatal = nullptr);

  interp::Program& program() { return program_; }

 private:
  interp::Options hosted_here(interp::Options options);
  void* resolve_symbol(std::string_view name) override { return symbols_.find(name); }
  void report_fatal(const interp::Outcome& outcome) override;

  HostSymbols symbols_;
  FatalHandler on_fatal_;
  interp::Program program_;
};

}  // namespace kit::pipeline
