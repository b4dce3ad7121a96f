#include "kit/api/interp_program.h"

#include <utility>

namespace kit::api {

namespace {

/// Whether generated code may call this function though no source names it: to copy a block, or
/// for arithmetic that the CPU lacks. libgcc's names end in a machine mode, and perhaps a count.
bool is_runtime_routine(std::string_view name) {
  if (name == "memcpy" || name == "memmove" || name == "memset") {
    return true;
  }
  if (!name.starts_with("__") || name.find('_', 2) != std::string_view::npos) {
    return false;
  }
  name = name.substr(0, name.find_last_not_of("234") + 1);
  constexpr std::string_view modes[] = {"si", "di", "ti", "sf", "df", "xf",
                                        "tf", "sc", "dc", "xc", "tc"};
  return std::ranges::any_of(modes, [&](std::string_view mode) { return name.ends_with(mode); });
}

using Priority = int32_t ir::FunctionDescriptor::*;

/// The functions that have this kind of priority, lowest first.
std::vector<ir::SymbolId> by_priority(const ir::Tape& tape, Priority priority) {
  std::multimap<int32_t, ir::SymbolId> ranked;
  for (const ir::Function& function : tape.functions) {
    if (function.descriptor.*priority != ir::no_priority) {
      ranked.emplace(function.descriptor.*priority, function.descriptor.symbol);
    }
  }
  std::vector<ir::SymbolId> symbols;
  symbols.reserve(ranked.size());
  for (const auto& [rank, symbol] : ranked) {
    symbols.push_back(symbol);
  }
  return symbols;
}

}  // namespace

HostedProgram::HostedProgram(std::shared_ptr<Context> context, const KitInterpHost& host,
                             unsigned flags)
    : context_(std::move(context)),
      host_(host),
      counts_steps_((flags & KIT_INTERP_COUNT_STEPS) != 0),
      program_({.dispatch = (flags & KIT_INTERP_SWITCH_DISPATCH) != 0 ? interp::Dispatch::Switch
                                                                      : interp::Dispatch::Threaded,
                .host = this,
                .catch_memory_faults = (flags & KIT_INTERP_CATCH_FAULTS) != 0,
                .translate_addresses = host.translate != nullptr,
                .count_steps = counts_steps_}) {}

HostedProgram::~HostedProgram() {
  std::string unheard;
  for (; !destructors_.empty(); destructors_.pop_back()) {
    guarded("", unheard, [&] { program_.call(*destructors_.back()); });
  }
}

void* HostedProgram::resolve_symbol(std::string_view name) {
  void* address = nullptr;
  if (host_.resolve_sym != nullptr) {
    address = host_.resolve_sym(host_.user, std::string(name).c_str());
  }
  const bool has_libraries = host_.resolve_sym == nullptr && host_.translate == nullptr;
  return address == nullptr && (has_libraries || is_runtime_routine(name)) ? libraries_.find(name)
                                                                           : address;
}

void* HostedProgram::resolve_thread_local(std::string_view name) {
  return host_.resolve_tls != nullptr ? host_.resolve_tls(host_.user, std::string(name).c_str())
                                      : resolve_symbol(name);
}

void HostedProgram::add(ir::Tape& tape) {
  const auto constructors = by_priority(tape, &ir::FunctionDescriptor::constructor_priority);
  const auto destructors = by_priority(tape, &ir::FunctionDescriptor::destructor_priority);
  for (const auto& list : {constructors, destructors}) {
    for (const ir::SymbolId symbol : list) {
      if (counts_steps_) {
        fail_unsupported("a constructor or destructor in a program that counts steps");
      }
      // That lets it be found by name.
      tape.module.symbol(symbol).keep = true;
    }
  }
  program_.add(tape, context_->options.optimization);
  const auto function_of = [&](ir::SymbolId symbol) {
    return program_.find_function(tape.module.symbol(symbol).name);
  };
  for (const ir::SymbolId symbol : destructors) {
    destructors_.push_back(function_of(symbol));
  }
  for (const ir::SymbolId symbol : constructors) {
    const interp::Outcome outcome = program_.call(*function_of(symbol));
    if (outcome.status != interp::Status::Done) {
      throw Refusal{KIT_ERROR, describe(outcome)};
    }
  }
}

const KitInterpFunc* HostedProgram::find(const char* name) {
  const interp::Function* function = program_.find_function(name);
  if (function == nullptr) {
    return nullptr;
  }
  return &handles_.try_emplace(function, KitInterpFunc{this, function}).first->second;
}

KitInterpStatus deliver(const interp::Outcome& outcome, uint64_t* result) {
  constexpr KitInterpStatus statuses[] = {KIT_INTERP_DONE, KIT_INTERP_TRAP, KIT_INTERP_ERROR,
                                          KIT_INTERP_BLOCKED};
  if (result != nullptr && outcome.status == interp::Status::Done) {
    *result = outcome.value;
  }
  return statuses[to_index(outcome.status)];
}

std::string describe(const interp::Outcome& outcome) {
  std::string text = render(outcome);
  text.pop_back();
  return text;
}

}  // namespace kit::api

using namespace kit;
using namespace kit::api;

KitStatus kit_interp_program_new(KitCompiler* compiler, const KitInterpHost* host, unsigned flags,
                                 KitInterpProgram** program) {
  return make_handle(__func__, context_of(compiler), program, [&] {
    constexpr unsigned known =
        KIT_INTERP_COUNT_STEPS | KIT_INTERP_CATCH_FAULTS | KIT_INTERP_SWITCH_DISPATCH;
    require((flags & ~known) == 0, "there is no such flag");
    const KitInterpHost table = host == nullptr ? KitInterpHost{} : read_sized(*host);
    return std::make_unique<KitInterpProgram>(KitInterpProgram{
        compiler->context, std::make_shared<HostedProgram>(compiler->context, table, flags)});
  });
}

void kit_interp_program_free(KitInterpProgram* program) {
  delete program;
}

KitStatus kit_interp_program_add(KitInterpProgram* program, KitModule* module) {
  return guarded_on(__func__, program, [&] {
    require_host_module(module);
    program->hosted->add(module->tape);
  });
}

const KitInterpFunc* kit_interp_lookup(KitInterpProgram* program, const char* name) {
  const KitInterpFunc* function = nullptr;
  guarded_on(__func__, program, [&] {
    require(name != nullptr, "the name is NULL");
    function = program->hosted->find(name);
  });
  return function;
}

void* kit_interp_lookup_data(KitInterpProgram* program, const char* name) {
  void* address = nullptr;
  guarded_on(__func__, program, [&] {
    require(name != nullptr, "the name is NULL");
    address = program->hosted->program().find_data(name);
  });
  return address;
}

KitInterpStatus kit_interp_call(const KitInterpFunc* function, const uint64_t* arguments,
                                size_t count, uint64_t* result) {
  KitInterpStatus status = KIT_INTERP_ERROR;
  if (function == nullptr) {
    return status;
  }
  // A host function may free the program's handle while this call runs.
  const std::shared_ptr<HostedProgram> owner = function->owner->weak_from_this().lock();
  std::string& message = function->owner->context().message;
  guarded(__func__, message, [&] {
    const interp::Outcome outcome =
        function->owner->program().call(*function->function, array_of(arguments, count));
    status = deliver(outcome, result);
    if (status != KIT_INTERP_DONE) {
      message = describe(outcome);
    }
  });
  return status;
}
