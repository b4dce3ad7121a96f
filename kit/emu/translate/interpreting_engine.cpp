// Each translation is one more tape of an interpreted program.
#include "kit/emu/translate/engine.h"
#include "kit/interp/program.h"

namespace kit::emu {

namespace {

/// Estimates of the memory that a translation keeps.
constexpr uint64_t bytes_per_tape = 4096;
constexpr uint64_t bytes_per_instruction = 32;

constexpr std::string_view function_name = "guest.code";

/// Translations call helpers by address.
class NoSymbols final : public interp::Host {
  void* resolve_symbol(std::string_view /*name*/) override { return nullptr; }
};

class InterpretingEngine final : public Engine {
 public:
  explicit InterpretingEngine(uint64_t code_limit)
      : limit_(code_limit), program_({.host = &symbols_}) {}

  const void* translate(const Job& job, const Region& region) override {
    const abi::Target& target = abi::host_target();
    ir::Tape tape(ir::Module(target.triple, target.pointer_size));
    ir::Recorder recorder(tape);
    cg::Builder builder(tape.module, recorder);
    Writer(builder, job, region)
        .write_function(tape.module.intern_symbol(function_name, ir::SymbolKind::Function));
    used_ += bytes_per_tape + bytes_per_instruction * tape.functions[0].instructions.size();
    program_.add(tape, {.level = job.tier == Tier::Hot ? 1 : 0});
    return program_.find_function(function_name);
  }

  bool is_full() const override { return used_ > limit_; }
  bool contains(const std::byte* /*place*/) const override { return true; }

 private:
  uint64_t limit_;
  uint64_t used_ = 0;
  NoSymbols symbols_;
  interp::Program program_;
};

}  // namespace

std::unique_ptr<Engine> make_interpreting_engine(uint64_t code_limit) {
  return std::make_unique<InterpretingEngine>(code_limit);
}

}  // namespace kit::emu
