#include "kit/pipeline/wasm/store.h"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>

#include "kit/pipeline/wasm/engine.h"
#include "kit/support/diagnostic.h"

namespace kit::pipeline::wasm {

namespace {

struct TrapInfo {
  std::string_view spelling;
  int signal;
};

/// Indexed by `Trap`.
constexpr TrapInfo traps[] = {
    {"none", 0},
    {"unreachable", SIGILL},
    {"integer divide by zero", SIGFPE},
    {"integer overflow", SIGFPE},
    {"invalid conversion to integer", SIGFPE},
    {"out of bounds memory access", SIGSEGV},
    {"out of bounds table access", SIGSEGV},
    {"undefined element", SIGSEGV},
    {"uninitialized element", SIGSEGV},
    {"indirect call type mismatch", SIGSEGV},
    {"call stack exhausted", SIGSEGV},
    {"exit", 0},
    {"out of steps", SIGXCPU},
};
static_assert(std::size(traps) == to_index(Trap::OutOfSteps) + 1);

const obj::wasm::Export* export_named(const Module& module, std::string_view name) {
  const auto found = std::ranges::find(module.exports, name, &obj::wasm::Export::name);
  return found == module.exports.end() ? nullptr : &*found;
}

}  // namespace

std::string_view spelling(Trap trap) {
  return traps[to_index(trap)].spelling;
}

int signal_of(Trap trap) {
  return traps[to_index(trap)].signal;
}

std::string render(const Outcome& outcome) {
  return fmt::format("trap: {}\n{}", spelling(outcome.trap),
                     outcome.place.empty() ? "" : "  in " + outcome.place + "\n");
}

Module load_module(std::span<const uint8_t> bytes, std::string path) {
  Module module = obj::wasm::decode(bytes, std::move(path));
  lang::wasm::validate(module);
  return module;
}

Store::Store(const Options& options)
    : options_(options),
      engine_(options.dispatch ? make_interpreter(options) : make_jit(state_, memories_)) {
  options_.optimization.keeps_frames = true;
}

Store::~Store() = default;

Instance& Store::instantiate(Module module, const Resolver& resolve) {
  Instance& instance = instances_.emplace_back(*this, std::move(module));
  instance.link(resolve);
  instance.allocate();
  instance.compile();
  return instance;
}

Memory& Store::add_memory(Limits limits) {
  return memories_.emplace_back(limits, options_.most_pages);
}

Table& Store::add_table(ValueType type, Limits limits) {
  return tables_.emplace_back(type, limits, options_.most_elements);
}

uint32_t Store::type_id(const FunctionType& type) {
  return type_ids_.try_emplace(describe(type), type_ids_.size()).first->second;
}

std::optional<External> Instance::find_export(std::string_view name) const {
  const obj::wasm::Export* entry = export_named(module_, name);
  if (entry == nullptr) {
    return std::nullopt;
  }
  switch (entry->kind) {
    case ExternalKind::Function:
      return Function{functions_[entry->index], &module_.type_of_function(entry->index)};
    case ExternalKind::Table:
      return tables_[entry->index];
    case ExternalKind::Memory:
      return memory_;
    case ExternalKind::Global:
      return globals_[entry->index];
  }
  return std::nullopt;
}

std::optional<uint32_t> Instance::find_function(std::string_view name) const {
  const obj::wasm::Export* entry = export_named(module_, name);
  if (entry == nullptr || entry->kind != ExternalKind::Function) {
    return std::nullopt;
  }
  return entry->index;
}

std::string Instance::describe_place(uint32_t offset) const {
  std::string part = "an import";
  for (uint32_t index = 0; index < module_.functions.size(); ++index) {
    const obj::wasm::Range code = module_.functions[index].code;
    if (offset - code.offset < code.size) {
      part = describe_function(module_, index);
    }
  }
  return fmt::format("{} at {}:{:#x}", part, module_.path, offset);
}

Outcome Instance::call(uint32_t function, std::span<const uint64_t> arguments) {
  const FunctionType& type = module_.type_of_function(function);
  if (arguments.size() != type.parameters.size()) {
    fail(fmt::format("{} takes {} arguments, not {}", describe_function(module_, function),
                     type.parameters.size(), arguments.size()));
  }
  lang::wasm::CallState& state = store_.state_;
  state.trap = Trap::None;
  std::ranges::copy(arguments, state.words.begin());
  const Trap fault =
      store_.engine_->run(entry_, module_.functions[function].type, functions_[function]->code);
  if (fault != Trap::None) {
    return {fault};
  }
  if (state.trap != Trap::None) {
    const auto* culprit = static_cast<const Instance*>(state.trap_instance);
    return {.trap = state.trap, .place = culprit->describe_place(state.trap_offset)};
  }
  Outcome outcome;
  for (const ValueType result : type.results) {
    const uint64_t word = state.words[outcome.results.size()];
    const bool is_narrow = result == ValueType::I32 || result == ValueType::F32;
    outcome.results.push_back(is_narrow ? static_cast<uint32_t>(word) : word);
  }
  return outcome;
}

Outcome Instance::start() {
  using obj::wasm::SegmentMode;
  const auto trapped = [&](Trap trap, std::string_view kind, size_t index, uint32_t offset) {
    return Outcome{
        .trap = trap,
        .place = fmt::format("{} segment {} at {}:{:#x}", kind, index, module_.path, offset)};
  };
  for (uint32_t index = 0; index < elements_.size(); ++index) {
    const obj::wasm::ElementSegment& segment = module_.elements[index];
    if (segment.mode == SegmentMode::Active &&
        initialize_table(segment.table, index, evaluate(segment.start), 0, segment.items.size()) !=
            Trap::None) {
      return trapped(Trap::TableBounds, "element", index, segment.offset);
    }
    if (segment.mode != SegmentMode::Passive) {
      elements_[index] = {};
    }
  }
  for (uint32_t index = 0; index < data_.size(); ++index) {
    const obj::wasm::DataSegment& segment = module_.data[index];
    if (segment.mode == SegmentMode::Passive) {
      continue;
    }
    if (initialize_memory(index, evaluate(segment.start), 0, segment.contents.size) != Trap::None) {
      return trapped(Trap::MemoryBounds, "data", index, segment.offset);
    }
    data_[index] = {};
  }
  return module_.start ? call(*module_.start) : Outcome{};
}

}  // namespace kit::pipeline::wasm
