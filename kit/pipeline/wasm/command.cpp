#include "kit/pipeline/wasm/command.h"

#include <fmt/core.h>

#include "kit/pipeline/wasm/wasi/calls.h"
#include "kit/support/diagnostic.h"

namespace kit::pipeline::wasm {

namespace {

uint32_t find_entry(const Instance& instance, std::string_view name) {
  if (const std::optional<uint32_t> function = instance.find_function(name)) {
    return *function;
  }
  throw Failure({Severity::Error, "the module exports no function " + obj::wasm::quote_name(name),
                 instance.module().path});
}

}  // namespace

Command::Command(Module module, const Options& options, Surroundings surroundings,
                 std::string_view entry)
    : process_(std::make_unique<wasi::Process>(std::move(surroundings))),
      store_(options),
      instance_(store_.instantiate(
          std::move(module),
          [&](const obj::wasm::Import& import) { return wasi::find_call(*process_, import); })),
      entry_(find_entry(instance_, entry)) {}

Command::~Command() = default;

Outcome Command::run(std::span<const uint64_t> arguments) {
  Outcome outcome = instance_.start();
  const std::optional<uint32_t> initialize = instance_.find_function("_initialize");
  if (outcome.trap == Trap::None && initialize && *initialize != entry_) {
    outcome = instance_.call(*initialize);
  }
  return outcome.trap == Trap::None ? instance_.call(entry_, arguments) : outcome;
}

uint32_t Command::exit_status() const {
  return process_->exit_status.value_or(0);
}

}  // namespace kit::pipeline::wasm
