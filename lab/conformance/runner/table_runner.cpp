#include "lab/conformance/runner/table_runner.h"

#include <sys/wait.h>

#include <cstring>

namespace lab::spec {
namespace {

constexpr Limits table_limits{
    .seconds = 120, .build_seconds = 120, .steps = 2'000'000'000, .output_bytes = 64 << 20};

}  // namespace

TableRunner::TableRunner(const std::string& path, const Table& table, const Lane& lane)
    : table_(table), lane_(lane), program_{.language = Language::Kir, .path = path} {}

Outcome TableRunner::run(Harness& harness) {
  if (harness.trap.empty() || !lane_.runner()) {
    return build_and_run(harness.tape);
  }
  const uint32_t number = trap_count_++;
  return lane_.traits().can_fork ? run_forked_trap(number) : run_chosen_trap(number);
}

Outcome TableRunner::build_and_run(kit::ir::Tape& tape) {
  Program program = program_;
  program.tape = &tape;
  return lane_.run({&program, &tape, table_limits}, sandbox_);
}

Outcome TableRunner::run_forked_trap(uint32_t number) {
  if (!first_run_) {
    kit::ir::Tape tape = make_trap_program(table_, Calls::Forked);
    first_run_ = build_and_run(tape);
  }
  int32_t status = 0;
  if (first_run_->output.size() < (number + 1) * sizeof status) {
    // A trap in the parent is not the row's.
    return first_run_->status == Status::Trap
               ? problem_outcome(Status::Crash, "the program that forks ends in a trap itself")
               : *first_run_;
  }
  std::memcpy(&status, first_run_->output.data() + number * sizeof status, sizeof status);
  return WIFSIGNALED(status) ? trap_outcome(WTERMSIG(status))
                             : Outcome{.code = WEXITSTATUS(status)};
}

Outcome TableRunner::run_chosen_trap(uint32_t number) {
  program_.options.input.assign(reinterpret_cast<const char*>(&number), sizeof number);
  if (first_run_ && first_run_->started) {
    return run_executable({&program_, nullptr, table_limits}, sandbox_, *lane_.runner());
  }
  kit::ir::Tape tape = make_trap_program(table_, Calls::Chosen);
  first_run_ = build_and_run(tape);
  return *first_run_;
}

}  // namespace lab::spec
