// A JIT: an image for each module, and the table of names that links them.
#include "kit/include/kit/jit.h"

#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "kit/api/context.h"
#include "kit/jit/image.h"
#include "kit/support/host_symbols.h"

using namespace kit;
using namespace kit::api;

namespace {

template <typename Meaning>
using ByName = std::map<std::string, Meaning, std::less<>>;

struct LoadedModule;

/// A module's symbol, or else an address of the host.
struct Definition {
  LoadedModule* module = nullptr;
  void* address = nullptr;
  bool is_function = false;
};

/// Its imports are settled before it is loaded, as any thread may ask again for a thread-local.
struct LoadedModule final : jit::Resolver {
  void* resolve(std::string_view name) override {
    const auto found = imports.find(name);
    return found == imports.end() ? nullptr : address_of(found->second, name);
  }
  static void* address_of(const Definition& definition, std::string_view name) {
    return definition.module != nullptr ? definition.module->image->find(name) : definition.address;
  }

  ByName<Definition> imports;
  ByName<Definition> exports;
  /// How many imports of other modules are its exports.
  size_t use_count = 0;
  /// Its constructors or destructors are running.
  bool is_busy = true;
  std::optional<jit::Image> image;
};

}  // namespace

struct KitJit {
  const Definition* newest(std::string_view name) const {
    const auto found = definitions.find(name);
    return found == definitions.end() ? nullptr : &found->second.back();
  }
  void bind_names(LoadedModule& loaded, const obj::Object& object) const;
  KitJitModuleId add(KitModule& module);
  void remove(KitJitModuleId id);

  std::shared_ptr<Context> context;
  HostSymbols libraries;
  ByName<void*> host_symbols;
  /// Those of the loaded modules, oldest first.
  ByName<std::vector<Definition>> definitions;
  std::map<KitJitModuleId, LoadedModule> modules;
  KitJitModuleId last_id = 0;
};

void KitJit::bind_names(LoadedModule& loaded, const obj::Object& object) const {
  for (const obj::SymbolId id : object.symbols.ids()) {
    const obj::Symbol& symbol = object.symbols[id];
    if (symbol.binding == obj::Binding::Local) {
      continue;
    }
    if (symbol.is_defined()) {
      const bool is_code = object.sections[symbol.section].kind == obj::SectionKind::Code;
      loaded.exports.emplace(symbol.name, Definition{.module = &loaded, .is_function = is_code});
    } else if (const Definition* definition = newest(symbol.name)) {
      loaded.imports.emplace(symbol.name, *definition);
    } else if (const auto host = host_symbols.find(symbol.name); host != host_symbols.end()) {
      loaded.imports.emplace(symbol.name, Definition{.address = host->second});
    }
  }
}

KitJitModuleId KitJit::add(KitModule& module) {
  pipeline::Options options{.target = module.target,
                            .optimization = context->options.optimization,
                            .destination = pipeline::Destination::Jit};
  const obj::Object object = compile(module.tape, options);
  const KitJitModuleId id = ++last_id;
  LoadedModule& loaded = modules[id];
  try {
    bind_names(loaded, object);
    const jit::Input input{&object, "the module"};
    loaded.image.emplace(std::span(&input, 1),
                         jit::Options{&loaded, &libraries, context->writes_perf_map});
  } catch (...) {
    modules.erase(id);
    throw;
  }
  for (const auto& [name, definition] : loaded.imports) {
    if (definition.module != nullptr) {
      ++definition.module->use_count;
    }
  }
  for (const auto& [name, definition] : loaded.exports) {
    definitions[name].push_back(definition);
  }
  loaded.image->initialize();
  loaded.is_busy = false;
  return id;
}

void KitJit::remove(KitJitModuleId id) {
  LoadedModule& loaded = modules.at(id);
  loaded.is_busy = true;
  for (const auto& [name, exported] : loaded.exports) {
    std::vector<Definition>& stack = definitions[name];
    std::erase_if(stack, [&](const Definition& each) { return each.module == &loaded; });
    if (stack.empty()) {
      definitions.erase(name);
    }
  }
  loaded.image->finalize();
  for (const auto& [name, definition] : loaded.imports) {
    if (definition.module != nullptr) {
      --definition.module->use_count;
    }
  }
  modules.erase(id);
}

namespace {

KitStatus define(const char* call, KitJit* jit, const char* name, void* address) {
  return guarded_on(call, jit, [&] {
    require(name != nullptr && address != nullptr, "the name or the address is NULL");
    jit->host_symbols[name] = address;
  });
}

void* lookup(const char* call, const KitJit* jit, const char* name, bool is_function) {
  void* address = nullptr;
  guarded_on(call, jit, [&] {
    const Definition* definition = name == nullptr ? nullptr : jit->newest(name);
    if (definition != nullptr && definition->is_function == is_function) {
      address = LoadedModule::address_of(*definition, name);
    }
  });
  return address;
}

}  // namespace

KitStatus kit_jit_new(KitCompiler* compiler, KitJit** jit) {
  return make_handle(__func__, context_of(compiler), jit, [&] {
    auto made = std::make_unique<KitJit>();
    made->context = compiler->context;
    return made;
  });
}

void kit_jit_free(KitJit* jit) {
  guarded_on(__func__, jit, [&] {
    while (!jit->modules.empty()) {
      jit->remove(jit->modules.rbegin()->first);
    }
  });
  delete jit;
}

KitStatus kit_jit_define_function(KitJit* jit, const char* name, KitFunction function) {
  return define(__func__, jit, name, reinterpret_cast<void*>(function));
}

KitStatus kit_jit_define_data(KitJit* jit, const char* name, void* address) {
  return define(__func__, jit, name, address);
}

KitStatus kit_jit_add(KitJit* jit, KitModule* module, KitJitModuleId* id) {
  KitJitModuleId added = 0;
  const KitStatus status = guarded_on(__func__, jit, [&] {
    require_host_module(module);
    added = jit->add(*module);
  });
  if (id != nullptr) {
    *id = added;
  }
  return status;
}

KitStatus kit_jit_remove(KitJit* jit, KitJitModuleId id) {
  return guarded_on(__func__, jit, [&] {
    const auto found = jit->modules.find(id);
    require(found != jit->modules.end(), "no such module is loaded");
    require(found->second.use_count == 0, "another module refers to this one; remove that first");
    require(!found->second.is_busy, "the module's constructors or destructors are running");
    jit->remove(id);
  });
}

KitFunction kit_jit_lookup(const KitJit* jit, const char* name) {
  return reinterpret_cast<KitFunction>(lookup(__func__, jit, name, true));
}

void* kit_jit_lookup_data(const KitJit* jit, const char* name) {
  return lookup(__func__, jit, name, false);
}
