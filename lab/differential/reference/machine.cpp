// A run from start to exit, the step loop, and locals.
#include "lab/differential/reference/machine.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>

namespace lab::reference {

namespace {

/// The functions that have a priority of this sort, lowest first.
std::vector<ir::SymbolId> in_priority_order(const ir::Tape& tape,
                                            int32_t ir::FunctionDescriptor::* priority) {
  std::multimap<int32_t, ir::SymbolId> ordered;
  for (const ir::Function& function : tape.functions) {
    if (function.descriptor.*priority != ir::no_priority) {
      ordered.emplace(function.descriptor.*priority, function.descriptor.symbol);
    }
  }
  std::vector<ir::SymbolId> symbols;
  symbols.reserve(ordered.size());
  for (const auto& [rank, symbol] : ordered) {
    symbols.push_back(symbol);
  }
  return symbols;
}

}  // namespace

Result evaluate(const ir::Tape& tape, const Options& options) {
  return Machine(tape, options).run();
}

Machine::Machine(const ir::Tape& tape, const Options& options)
    : tape_(tape),
      options_(options),
      target_(options.target != nullptr ? *options.target
                                        : kit::abi::find_target(tape.module.triple())),
      program_(tape, memory_, options.host) {}

Result Machine::run() {
  try {
    start();
  } catch (const Stop& stop) {
    result_.ending = stop.ending;
    result_.cause = event(stop.kind, stop.message, step_);
  } catch (const std::bad_alloc&) {
    result_.ending = Ending::OutOfBudget;
    result_.cause = event("memory", "the reference evaluator ran out of memory", step_);
  }
  const ir::SymbolId observed = module().find_symbol(options_.observed_symbol);
  const bool has_result = result_.ending == Ending::Exit || result_.ending == Ending::Trap;
  if (has_result && observed != ir::SymbolId::None) {
    const Object& object = memory_.objects()[program_.address_of(observed).provenance];
    result_.observed_bytes.assign(object.data, object.data + object.size);
    if (std::any_of(object.unknown, object.unknown + object.size,
                    [](uint8_t bits) { return bits; })) {
      result_.ending = Ending::Undefined;
      result_.cause = event(spelling(Fault::UninitialisedRead),
                            "the observed memory has uninitialised bits", step_);
    }
  }
  return std::move(result_);
}

void Machine::start() {
  program_.load();
  const ir::SymbolId entry = module().find_symbol(options_.entry);
  if (entry == ir::SymbolId::None) {
    stop_unsupported(fmt::format("a program with no function '{}'", options_.entry));
  }
  const Argument process_arguments[] = {{ir::Type::I32, {options_.arguments.size()}},
                                        {ir::Type::Ptr, make_argument_vector()},
                                        {ir::Type::Ptr, {reinterpret_cast<uint64_t>(environ)}}};
  // The loader offers all three to each function that it starts.
  const auto start_function = [&](ir::SymbolId symbol) {
    const Pointer address = program_.address_of(symbol);
    const ir::Function* function = callee_at(address).function;
    if (function == nullptr || function->parameter_count > std::size(process_arguments)) {
      stop_unsupported(fmt::format("'{}' as an entry point", module().symbol(symbol).name));
    }
    const ir::Type result = module().signature(function->descriptor.signature).result.type;
    return call_back(address, std::span(process_arguments, function->parameter_count), result);
  };
  for (const ir::SymbolId symbol :
       in_priority_order(tape_, &ir::FunctionDescriptor::destructor_priority)) {
    at_exit({program_.address_of(symbol), {}});
  }
  errno = 0;
  for (const ir::SymbolId symbol :
       in_priority_order(tape_, &ir::FunctionDescriptor::constructor_priority)) {
    start_function(symbol);
  }
  exit(start_function(entry).bits);
}

Value Machine::make_argument_vector() {
  Objects& objects = memory_.objects();
  const Pointer vector =
      objects.create_static((options_.arguments.size() + 1) * pointer_size, 1, "argv");
  Pointer next = vector;
  for (const std::string& argument : options_.arguments) {
    const Pointer text = objects.create_static(argument.size() + 1, 1, "argv[]");
    memory_.write(text, argument);
    memory_.store(next, ir::Type::Ptr, Value::of(text));
    next = next + pointer_size;
  }
  return Value::of(vector);
}

void Machine::exit(uint64_t value) {
  while (!exit_handlers_.empty()) {
    const ExitHandler handler = exit_handlers_.back();
    exit_handlers_.pop_back();
    const Argument argument{ir::Type::Ptr, handler.argument.value_or(Value())};
    call_back(handler.function, std::span(&argument, handler.argument ? 1 : 0), ir::Type::Void);
  }
  std::fflush(nullptr);
  exit_at_once(value);
}

void Machine::exit_at_once(uint64_t value) {
  result_.value = value;
  throw Stop{Ending::Exit, {}, {}};
}

void Machine::run_until(size_t depth) {
  while (frames_.size() > depth) {
    try {
      run_steps(depth);
    } catch (const Unwind&) {
      if (frames_.size() <= depth) {
        throw;
      }
    }
  }
}

void Machine::run_steps(size_t depth) {
  const uint64_t budget = options_.step_budget;
  OpCounts* const counts = options_.counts;
  for (;;) {
    const Step& step = *next_++;
    step_ = &step;
    if (result_.steps == budget) {
      stop_out_of("steps");
    }
    ++result_.steps;
    if (counts != nullptr) [[unlikely]] {
      const ir::Type type = std::min(step.type, ir::Type::FirstAggregate);
      ++(*counts)[kit::to_index(step.op)][kit::to_index(type)];
    }
    if (step.is_simple) {
      step.meaning(*this, step);
      for (Cell* const local : step.last_uses) {
        local->value.unknown = all_bits;
      }
      continue;
    }
    if (step.has_memory_locals) {
      fetch_memory_locals(step);
    }
    step.meaning(*this, step);
    // A call is completed by whatever ends it.
    if (step.op != ir::Op::Call && step.op != ir::Op::Ret) {
      complete(step);
    } else if (frames_.size() == depth) {
      return;
    }
  }
}

void Machine::fetch_memory_locals(const Step& step) {
  for (const Operand& source : step.sources()) {
    if (source.holds_memory_local() && step.op != ir::Op::Discard) {
      assign(source, load(source.cell->storage, source.type()));
    }
    if (source.has_memory_index()) {
      source.index_cell->value = load(source.index_cell->storage, module().size_type());
    }
  }
}

void Machine::store_memory_results(const Step& step) {
  for (const Operand& result : step.results()) {
    if (result.holds_memory_local()) {
      store(result.cell->storage, result.type(), result.cell->value);
    }
  }
}

void Machine::forget_storage(const Cell& local) {
  if (const Object& object = memory_.objects()[local.storage.provenance]; object.alive) {
    memory_.fill(local.storage, uninitialised, object.size);
  }
}

void Machine::set_alive(Cell& local, bool alive) {
  if (local.is_in_memory) {
    memory_.objects()[local.storage.provenance].alive = alive;
  }
  forget(local);
}

void Machine::reject_uninitialised(const Cell& local) {
  const std::string_view name = local.declaration->name;
  stop_undefined(Fault::UninitialisedRead,
                 name.empty() ? "use of an uninitialised value"
                              : fmt::format("use of '{}', whose value is uninitialised", name));
}

void Machine::store(Pointer pointer, ir::Type type, const Value& value) {
  if (ir::is_aggregate(type)) {
    memory_.move(pointer, value.pointer(), module().size_of(type));
    return;
  }
  expose(value);
  memory_.store(pointer, type, value);
}

Event Machine::event(std::string_view kind, std::string_view message, const Step* step) const {
  const kit::SourceLocation location = step != nullptr ? step->location : kit::SourceLocation();
  return {std::string(kind), std::string(message), std::string(module().files()[location.file]),
          location.line, location.column};
}

void Machine::note_language_fault(Fault fault, std::string_view message, const Step* step) {
  if (!result_.language_fault) {
    result_.language_fault = event(spelling(fault), message, step != nullptr ? step : step_);
  }
}

void Machine::note_target_edge(std::string_view kind, std::string_view message) {
  if (!result_.target_edge) {
    result_.target_edge = event(kind, message, step_);
  }
}

void Machine::note_exposed_nan() {
  if (!result_.exposed_nan) {
    result_.exposed_nan =
        event("nan-bits", "the sign and payload of a computed NaN differ between CPUs", step_);
  }
}

}  // namespace lab::reference
