// The ways to run a generated tape inside this process.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "kit/ir/tape.h"
#include "kit/support/page_lender.h"
#include "lab/fuzz/in_process/trap_guard.h"

namespace kit::obj {
struct Object;
}

namespace lab::fuzz {

/// What a tape did on one engine.
struct Observation {
  /// Empty if `main` returned. Otherwise the kind of trap, `hang`, or why the engine failed.
  std::string ending;
  // These two only if it returned: the optimizer need not keep the stores before a trap.
  uint64_t value = 0;
  std::vector<uint8_t> state;

  bool operator==(const Observation&) const = default;
};

class Engine {
 public:
  explicit Engine(std::string name) : name_(std::move(name)) {}
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  /// That of the lane which runs the tape in the same way.
  const std::string& name() const { return name_; }
  /// May throw a `Failure`, and may add declarations to the tape's module.
  virtual Observation run(kit::ir::Tape& tape, TrapGuard& guard) = 0;

 private:
  std::string name_;
};

using Engines = std::vector<std::unique_ptr<Engine>>;

/// Both dispatchers of the interpreter, and the JIT at each level.
Engines make_kit_engines();

/// For an engine that makes its own object from `tape`, compiled for the JIT.
Observation run_object(const kit::obj::Object& object, const kit::ir::Tape& tape, TrapGuard& guard,
                       kit::PageLender* lender = nullptr);

}  // namespace lab::fuzz
