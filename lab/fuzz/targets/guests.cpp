// The emulator's loader and its own dynamic linker. No guest instruction runs.
#include "kit/emu/emulator.h"
#include "lab/fuzz/targets/targets.h"

namespace lab::fuzz {

namespace {

uint64_t identity(uint64_t value) {
  return value;
}

/// The input is also the first object that it needs, and every other symbol is an import.
class SelfSupplier final : public kit::emu::Bindings {
 public:
  explicit SelfSupplier(Bytes input) : input_(input) {}

  std::optional<std::vector<uint8_t>> resolve_object(std::string_view /*name*/) override {
    if (++request_count_ > 1) {
      return std::nullopt;
    }
    return std::vector(input_.begin(), input_.end());
  }

  std::optional<kit::emu::Import> resolve_import(std::string_view name) override {
    if (name.size() % 2 == 0) {
      return kit::emu::Import{.guest_address = name.size()};
    }
    return kit::emu::Import{.host_function = reinterpret_cast<void*>(identity)};
  }

 private:
  Bytes input_;
  unsigned request_count_ = 0;
};

}  // namespace

void fuzz_guest_loader(Bytes input) {
  SelfSupplier supplier(input);
  accepts([&] {
    kit::emu::Emulator emulator(input,
                                {.linker = kit::emu::Linker::Builtin, .bindings = &supplier});
    emulator.lookup(emulator.guest().pc());
  });
}

}  // namespace lab::fuzz
