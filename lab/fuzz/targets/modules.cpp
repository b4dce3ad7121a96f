// The target that reads its bytes as a WebAssembly module.
#include "kit/pipeline/wasm/store.h"
#include "lab/fuzz/targets/targets.h"

namespace lab::fuzz {

namespace {

namespace wasm = kit::pipeline::wasm;

// A few bytes can ask for gigabytes or loop for ever, which shows nothing about kit.
constexpr uint32_t most_pages = 16;
constexpr uint32_t most_elements = 1000;
constexpr uint64_t most_steps = 2000;
constexpr size_t most_calls = 8;

/// Whatever the module asks for. A function gives zeros.
wasm::External invent(wasm::Store& store, const wasm::Module& module,
                      const kit::obj::wasm::Import& import) {
  const uint32_t index = import.index;
  switch (import.kind) {
    case wasm::ExternalKind::Table:
      return &store.add_table(module.tables[index].type, module.tables[index].limits);
    case wasm::ExternalKind::Memory:
      return &store.add_memory(module.memories[index].limits);
    case wasm::ExternalKind::Global:
      return &store.add_global({module.globals[index].type, module.globals[index].is_mutable});
    case wasm::ExternalKind::Function:
      break;
  }
  const auto give_zeros = [](std::span<uint8_t> /*memory*/, std::span<uint64_t> words) {
    std::fill(words.begin(), words.end(), 0);
    return wasm::Trap::None;
  };
  return wasm::HostFunction{module.type_of_function(index), give_zeros};
}

void exercise(const wasm::Module& module, std::optional<kit::interp::Dispatch> dispatch,
              int level) {
  wasm::Store store({.dispatch = dispatch,
                     .optimization = {.level = level, .verify = true},
                     .most_pages = most_pages,
                     .most_elements = most_elements,
                     .step_limit = most_steps});
  wasm::Instance& instance =
      store.instantiate(module, [&](const auto& import) { return invent(store, module, import); });
  // Nothing would stop native code.
  if (!dispatch || instance.start().trap != wasm::Trap::None) {
    return;
  }
  size_t calls = 0;
  for (const kit::obj::wasm::Export& entry : module.exports) {
    if (entry.kind == wasm::ExternalKind::Function && calls++ < most_calls) {
      const size_t count = module.type_of_function(entry.index).parameters.size();
      instance.call(entry.index, std::vector<uint64_t>(count));
    }
  }
}

}  // namespace

void fuzz_wasm_reader(Bytes input) {
  accepts([&] {
    const wasm::Module module = wasm::load_module(input, "input.wasm");
    exercise(module, std::nullopt, 0);
    exercise(module, std::nullopt, 2);
    exercise(module, kit::interp::Dispatch::Switch, 1);
  });
}

}  // namespace lab::fuzz
