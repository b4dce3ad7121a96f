// Making an instance: matching its imports, allocating what it owns, and compiling it for those.
#include <fmt/core.h>

#include "kit/ir/verifier.h"
#include "kit/lang/wasm/translate.h"
#include "kit/pipeline/wasm/engine.h"
#include "kit/support/diagnostic.h"

namespace kit::pipeline::wasm {

namespace {

using obj::wasm::Opcode;

bool satisfies(const Limits& given, const Limits& wanted) {
  return given.minimum >= wanted.minimum &&
         (!wanted.maximum || (given.maximum && *given.maximum <= *wanted.maximum));
}

[[noreturn]] void refuse(const Module& module, const obj::wasm::Import& import,
                         std::string_view problem, std::string_view detail = {}) {
  throw Failure(
      {Severity::Error,
       fmt::format("{} {} from {} at offset {:#x}{}", problem, obj::wasm::quote_name(import.name),
                   obj::wasm::quote_name(import.module), import.offset, detail),
       module.path});
}

}  // namespace

void Instance::link_import(const obj::wasm::Import& import, External found) {
  const auto require = [&](bool holds, const std::string& reason) {
    if (!holds) {
      refuse(module_, import, "incompatible import type for", ": " + reason);
    }
  };
  const auto require_type = [&](const FunctionType& given) {
    const FunctionType& wanted = module_.type_of_function(import.index);
    require(given == wanted, fmt::format("it is {}, not {}", describe(given), describe(wanted)));
  };
  // Indexed like the alternatives of `External`.
  constexpr ExternalKind kinds[] = {ExternalKind::Function, ExternalKind::Function,
                                    ExternalKind::Table, ExternalKind::Memory,
                                    ExternalKind::Global};
  const ExternalKind kind = kinds[found.index()];
  require(kind == import.kind,
          fmt::format("it is a {}, not a {}", spelling(kind), spelling(import.kind)));
  if (const auto* function = std::get_if<Function>(&found)) {
    require_type(*function->type);
    functions_[import.index] = function->record;
  } else if (auto* host = std::get_if<HostFunction>(&found)) {
    require_type(host->type);
    host_functions_[import.index] = std::move(*host);
  } else if (kind == ExternalKind::Table) {
    const Table& table = *tables_.emplace_back(std::get<Table*>(found));
    const obj::wasm::Table& wanted = module_.tables[import.index];
    require(table.type() == wanted.type, "its elements have another type");
    require(satisfies(table.limits(), wanted.limits), "its size is outside the limits");
  } else if (kind == ExternalKind::Memory) {
    memory_ = std::get<Memory*>(found);
    require(satisfies(memory_->limits(), module_.memories[import.index].limits),
            "its size is outside the limits");
  } else {
    const Global& global = *globals_.emplace_back(std::get<Global*>(found));
    const obj::wasm::Global& wanted = module_.globals[import.index];
    require(global.type == wanted.type && global.is_mutable == wanted.is_mutable,
            fmt::format("it is {} {}", global.is_mutable ? "a mutable" : "an immutable",
                        spelling(global.type)));
  }
}

void Instance::link(const Resolver& resolve) {
  records_.resize(module_.functions.size());
  for (const FunctionRecord& record : records_) {
    functions_.push_back(&record);
  }
  host_functions_.resize(module_.imported(ExternalKind::Function));
  for (const obj::wasm::Import& import : module_.imports) {
    std::optional<External> found = resolve(import);
    if (!found) {
      refuse(module_, import, "unknown import");
    }
    link_import(import, std::move(*found));
  }
}

uint64_t Instance::evaluate(const obj::wasm::ConstantExpression& expression) const {
  switch (expression.opcode) {
    case Opcode::GlobalGet:
      return globals_[expression.value]->value;
    case Opcode::RefFunc:
      return reinterpret_cast<uint64_t>(functions_[expression.value]);
    case Opcode::RefNull:
      return 0;
    default:
      return expression.value;
  }
}

void Instance::allocate() {
  uint64_t element_count = 0;
  for (const obj::wasm::Table& table : std::span(module_.tables).subspan(tables_.size())) {
    tables_.push_back(&store_.add_table(table.type, table.limits));
    element_count += table.limits.minimum;
    if (element_count > most_table_elements) {
      reject(module_, obj::wasm::Defect::Unsupported, table.offset,
             fmt::format("a module whose tables start with over {} elements in all",
                         most_table_elements));
    }
  }
  if (memory_ == nullptr && !module_.memories.empty()) {
    memory_ = &store_.add_memory(module_.memories[0].limits);
  }
  for (const obj::wasm::Global& global : std::span(module_.globals).subspan(globals_.size())) {
    globals_.push_back(
        &store_.add_global({global.type, global.is_mutable, evaluate(global.initial)}));
  }
  for (const obj::wasm::ElementSegment& segment : module_.elements) {
    std::vector<uint64_t>& references = elements_.emplace_back();
    for (const obj::wasm::ConstantExpression& item : segment.items) {
      references.push_back(evaluate(item));
    }
  }
  for (const obj::wasm::DataSegment& segment : module_.data) {
    data_.push_back(module_.bytes_of(segment.contents));
  }
}

void Instance::compile() {
  lang::wasm::Bindings bindings{.state = &store_.state_,
                                .instance = this,
                                .serve = serve,
                                .memory = memory_ == nullptr ? nullptr : &memory_->view(),
                                .functions = functions_};
  for (const FunctionType& type : module_.types) {
    bindings.type_ids.push_back(store_.type_id(type));
  }
  for (const Table* table : tables_) {
    bindings.tables.push_back(&table->view());
  }
  for (Global* global : globals_) {
    const bool is_own = bindings.globals.size() >= module_.imported(ExternalKind::Global);
    bindings.globals.push_back({.cell = &global->value, .is_private = is_own});
  }
  for (const obj::wasm::Export& entry : module_.exports) {
    if (entry.kind == ExternalKind::Global) {
      bindings.globals[entry.index].is_private = false;
    }
  }

  ir::Tape tape(ir::Module(abi::host_target().triple));
  ir::Recorder recorder(tape);
  lang::wasm::translate(module_, bindings, tape.module, recorder);
  const opt::Options& optimization = store_.options_.optimization;
  if (optimization.verify) {
    if (const std::optional<ir::Violation> violation = ir::find_violation(tape)) {
      fail_internal(violation->message);
    }
  }
  const Engine::Code code = store_.engine_->load(tape, optimization);
  entry_ = code.entry;
  for (size_t index = 0; index < records_.size(); ++index) {
    records_[index] = {code.addresses[index], bindings.type_ids[module_.functions[index].type]};
  }
}

}  // namespace kit::pipeline::wasm
