#include "lab/differential/reference/program.h"

#include <fmt/core.h>

#include "kit/support/file.h"
#include "lab/differential/reference/libc/library.h"
#include "lab/differential/reference/stop.h"

namespace lab::reference {

namespace {

/// The linker and the loader give these sections a meaning.
bool is_startup_section(std::string_view section) {
  for (const std::string_view prefix : {".init", ".fini", ".preinit", ".ctors", ".dtors"}) {
    if (section.starts_with(prefix)) {
      return true;
    }
  }
  return false;
}

}  // namespace

Routine& Callee::prepared_routine() {
  if (routine == nullptr) {
    routine = std::make_unique<Routine>(*function);
  }
  return *routine;
}

void Program::load() {
  if (tape_.module.pointer_size() != pointer_size) {
    stop_unsupported("pointers that are not 64 bits wide");
  }
  if (!tape_.assembly.empty()) {
    stop_unsupported("file-scope assembly");
  }
  addresses_.assign(tape_.module.symbols().limit(), {});
  callees_.resize(tape_.module.symbols().limit());
  place_definitions();
  place_aliases();
  for (const ir::DataDefinition& data : tape_.data) {
    initialise(data, nullptr);
  }
  for (const ir::Function& function : tape_.functions) {
    for (const ir::DataDefinition& data : function.label_data) {
      initialise(data, &callees_[kit::to_index(function.descriptor.symbol)]);
    }
  }
}

void Program::place_definitions() {
  // There is one thread, so a thread-local is an ordinary static object.
  const auto place = [&](const ir::DataDefinition& data) {
    const ir::Symbol& symbol = tape_.module.symbol(data.symbol);
    if (is_startup_section(symbol.section)) {
      stop_unsupported(fmt::format("data in the section {}", symbol.section));
    }
    addresses_[data.symbol] =
        memory_.objects().create_static(data.size, data.alignment, symbol.name);
  };
  for (const ir::DataDefinition& data : tape_.data) {
    place(data);
  }
  for (const ir::Function& function : tape_.functions) {
    publish(function.descriptor.symbol, {.function = &function});
    for (const ir::DataDefinition& data : function.label_data) {
      place(data);
    }
  }
}

void Program::place_aliases() {
  // An alias may name another, in any order.
  for (bool changed = true; changed;) {
    changed = false;
    for (const ir::Alias alias : tape_.aliases) {
      changed |= addresses_[alias.alias].address != addresses_[alias.target].address;
      addresses_[alias.alias] = addresses_[alias.target];
    }
  }
}

void Program::initialise(const ir::DataDefinition& data, Callee* owner) {
  const Pointer base = addresses_[data.symbol];
  memory_.write(base, kit::as_text(data.bytes));
  for (const ir::DataRelocation& relocation : data.relocations) {
    Pointer target;
    if (relocation.label != ir::LabelId::None && owner != nullptr) {
      target.address = reinterpret_cast<uint64_t>(owner->prepared_routine().find(relocation.label));
    } else {
      target = address_of(relocation.symbol);
    }
    memory_.store(base + relocation.offset, ir::Type::Ptr, Value::of(target + relocation.addend));
  }
  memory_.objects()[base.provenance].read_only = data.read_only;
}

Pointer Program::import(ir::SymbolId id) {
  const ir::Symbol& symbol = tape_.module.symbol(id);
  const Model* model = find_model(symbol.name);
  void* host_address = host_.find(symbol.name);
  if (model == nullptr && host_address == nullptr) {
    if (symbol.linkage == ir::Linkage::Weak) {
      return {};
    }
    stop_unsupported(fmt::format("a use of '{}', which nothing defines", symbol.name));
  }
  if (symbol.kind == ir::SymbolKind::Function) {
    return publish(id, {.model = model, .host_address = host_address});
  }
  addresses_[id] = {reinterpret_cast<uint64_t>(host_address), {}};
  return addresses_[id];
}

Pointer Program::publish(ir::SymbolId symbol, Callee callee) {
  Callee& entry = callees_[kit::to_index(symbol)];
  entry = std::move(callee);
  entry.name = tape_.module.symbol(symbol).name;
  addresses_[symbol] = {reinterpret_cast<uint64_t>(&entry), function_mark};
  return addresses_[symbol];
}

Callee* Program::function_at(uint64_t address) {
  const uint64_t offset = address - reinterpret_cast<uint64_t>(callees_.data());
  if (offset % sizeof(Callee) != 0 || offset / sizeof(Callee) >= callees_.size()) {
    return nullptr;
  }
  Callee& callee = callees_[offset / sizeof(Callee)];
  return callee.name.empty() ? nullptr : &callee;
}

}  // namespace lab::reference
