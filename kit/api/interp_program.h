// An interpreter program behind the C API, which its handle and its stacks share.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "kit/api/context.h"
#include "kit/include/kit/interp.h"
#include "kit/interp/program.h"
#include "kit/support/host_symbols.h"

namespace kit::api {
class HostedProgram;
}

struct KitInterpFunc {
  kit::api::HostedProgram* owner;
  const kit::interp::Function* function;
};

namespace kit::api {

class HostedProgram final : private interp::Host,
                            public std::enable_shared_from_this<HostedProgram> {
 public:
  HostedProgram(std::shared_ptr<Context> context, const KitInterpHost& host, unsigned flags);
  /// Runs the destructors.
  ~HostedProgram() override;

  Context& context() const { return *context_; }
  bool counts_steps() const { return counts_steps_; }
  interp::Program& program() { return program_; }

  void add(ir::Tape& tape);
  const KitInterpFunc* find(const char* name);

 private:
  void* resolve_symbol(std::string_view name) override;
  void* resolve_thread_local(std::string_view name) override;
  void* translate(uint64_t address, uint64_t size, bool is_write) override {
    return host_.translate(host_.user, address, size, is_write);
  }

  std::shared_ptr<Context> context_;
  KitInterpHost host_;
  bool counts_steps_;
  HostSymbols libraries_;
  interp::Program program_;
  std::map<const interp::Function*, KitInterpFunc> handles_;
  /// The last runs first.
  std::vector<const interp::Function*> destructors_;
};

/// The status of a run, and the result if it is done.
KitInterpStatus deliver(const interp::Outcome& outcome, uint64_t* result);
/// The reason of a trap or an error and its backtrace, with no newline at the end.
std::string describe(const interp::Outcome& outcome);

}  // namespace kit::api

struct KitInterpProgram {
  std::shared_ptr<kit::api::Context> context;
  std::shared_ptr<kit::api::HostedProgram> hosted;
};
