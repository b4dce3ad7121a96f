// The emulator, and the adapter from a table of C functions to its bindings.
#include "kit/include/kit/emu.h"

#include <utility>

#include "kit/api/context.h"
#include "kit/emu/emulator.h"

using namespace kit;
using namespace kit::api;

namespace {

// A `KitEmuGuest` is only another name for an `emu::Guest`.
KitEmuGuest* handle_of(emu::Guest& guest) {
  return reinterpret_cast<KitEmuGuest*>(&guest);
}

/// Whether there is a guest, and `work` on it gives true.
template <typename Work>
bool on_guest(KitEmuGuest* guest, Work work) {
  bool succeeded = false;
  std::string unheard;
  guarded("", unheard,
          [&] { succeeded = guest != nullptr && work(*reinterpret_cast<emu::Guest*>(guest)); });
  return succeeded;
}

class TableBindings final : public emu::Bindings {
 public:
  explicit TableBindings(const KitEmuExternalBindings* table)
      : table_(table == nullptr ? KitEmuExternalBindings{} : read_sized(*table)) {}

  bool links() const {
    return table_.resolve_import != nullptr || table_.resolve_object != nullptr;
  }

  int64_t syscall(emu::Guest& guest, const emu::Guest::Syscall& request) override {
    int64_t result = 0;
    const bool is_answered =
        table_.syscall != nullptr && table_.syscall(table_.user, handle_of(guest), request.number,
                                                    request.arguments.data(), &result);
    return is_answered ? result : guest.default_syscall(request);
  }

  std::optional<std::vector<uint8_t>> resolve_object(std::string_view name) override {
    const void* bytes = nullptr;
    size_t size = 0;
    if (table_.resolve_object == nullptr ||
        !table_.resolve_object(table_.user, std::string(name).c_str(), &bytes, &size)) {
      return std::nullopt;
    }
    const std::span<const uint8_t> file = array_of(static_cast<const uint8_t*>(bytes), size);
    return std::vector(file.begin(), file.end());
  }

  std::optional<emu::Import> resolve_import(std::string_view name) override {
    KitEmuImport found{.argument_count = 1, .has_result = true};
    if (table_.resolve_import == nullptr ||
        !table_.resolve_import(table_.user, std::string(name).c_str(), &found)) {
      return std::nullopt;
    }
    if (found.argument_count > emu::Import::most_arguments) {
      fail_unsupported("a host function of more than eight arguments, '" + std::string(name) +
                       "',");
    }
    return emu::Import{found.guest_address, reinterpret_cast<void*>(found.function),
                       found.argument_count, found.has_result};
  }

 private:
  KitEmuExternalBindings table_;
};

std::vector<std::string> strings_of(const char* const* list) {
  std::vector<std::string> strings;
  for (; list != nullptr && *list != nullptr; ++list) {
    strings.emplace_back(*list);
  }
  return strings;
}

emu::Options options_of(const KitEmuOptions& given, TableBindings& bindings) {
  if (given.mode != KIT_EMU_MODE_JIT && given.mode != KIT_EMU_MODE_INTERP) {
    fail_unsupported("the emulator's mode " + std::to_string(given.mode));
  }
  return {.mode = given.mode == KIT_EMU_MODE_JIT ? emu::Mode::Jit : emu::Mode::Interpreter,
          .linker = bindings.links() ? emu::Linker::Builtin : emu::Linker::Guest,
          .bindings = &bindings,
          .arguments = strings_of(given.argv),
          .environment = strings_of(given.envp),
          .sysroot = given.sysroot == nullptr ? "" : given.sysroot};
}

}  // namespace

struct KitEmu {
  KitEmu(std::shared_ptr<Context> compiler, const KitEmuOptions& options)
      : context(std::move(compiler)),
        bindings(options.bindings),
        emulator(array_of(static_cast<const uint8_t*>(options.image), options.image_size),
                 options_of(options, bindings)) {}

  std::shared_ptr<Context> context;
  TableBindings bindings;
  emu::Emulator emulator;
  bool is_running = false;
  /// It was freed by one of its own bindings.
  bool is_abandoned = false;
};

KitStatus kit_emu_new(KitCompiler* compiler, const KitEmuOptions* options, KitEmu** emu) {
  return make_handle(__func__, context_of(compiler), emu, [&] {
    require(options != nullptr, "the options are NULL");
    return std::make_unique<KitEmu>(compiler->context, read_sized(*options));
  });
}

void kit_emu_free(KitEmu* emu) {
  if (emu != nullptr && emu->is_running) {
    emu->is_abandoned = true;
  } else {
    delete emu;
  }
}

KitStatus kit_emu_step(KitEmu* emu, uint64_t blocks, KitEmuOutcome* outcome) {
  if (emu != nullptr && emu->is_running) {
    return guarded_on(__func__, emu, [] { misuse("the guest is running"); });
  }
  const KitStatus status = guarded_on(__func__, emu, [&] {
    constexpr KitEmuState states[] = {KIT_EMU_RUNNING, KIT_EMU_EXITED, KIT_EMU_SIGNALLED};
    require(outcome != nullptr, "the place for the outcome is NULL");
    emu->is_running = true;
    emu::Outcome ended = blocks == UINT64_MAX ? emu->emulator.run() : emu->emulator.step(blocks);
    *outcome = {states[to_index(ended.status)], ended.code};
    emu->context->message = std::move(ended.reason);
  });
  if (emu != nullptr) {
    emu->is_running = false;
    if (emu->is_abandoned) {
      delete emu;
    }
  }
  return status;
}

KitStatus kit_emu_run(KitCompiler* compiler, const KitEmuOptions* options, KitEmuOutcome* outcome) {
  KitEmu* made = nullptr;
  const KitStatus status = kit_emu_new(compiler, options, &made);
  const std::unique_ptr<KitEmu> emu(made);
  return status != KIT_OK ? status : kit_emu_step(made, UINT64_MAX, outcome);
}

const void* kit_emu_lookup(KitEmu* emu, uint64_t pc) {
  const void* token = nullptr;
  guarded_on(__func__, emu, [&] {
    require(!emu->is_running, "the guest is running");
    token = emu->emulator.lookup(pc);
  });
  return token;
}

KitEmuGuest* kit_emu_guest(KitEmu* emu) {
  return emu == nullptr ? nullptr : handle_of(emu->emulator.guest());
}

bool kit_emu_read(KitEmuGuest* guest, uint64_t address, void* bytes, size_t size) {
  return on_guest(guest, [&](emu::Guest& thread) {
    return (bytes != nullptr || size == 0) &&
           thread.read(address, {static_cast<uint8_t*>(bytes), size});
  });
}

bool kit_emu_write(KitEmuGuest* guest, uint64_t address, const void* bytes, size_t size) {
  return on_guest(guest, [&](emu::Guest& thread) {
    return thread.write(address, array_of(static_cast<const uint8_t*>(bytes), size));
  });
}

bool kit_emu_get_register(KitEmuGuest* guest, unsigned number, uint64_t* value) {
  return value != nullptr && on_guest(guest, [&](emu::Guest& thread) {
           *value = number == KIT_EMU_REGISTER_PC ? thread.pc() : thread.get_register(number);
           return true;
         });
}

bool kit_emu_set_register(KitEmuGuest* guest, unsigned number, uint64_t value) {
  return on_guest(guest, [&](emu::Guest& thread) {
    if (number == KIT_EMU_REGISTER_PC) {
      thread.set_pc(value);
    } else {
      thread.set_register(number, value);
    }
    return true;
  });
}

void kit_emu_exit(KitEmuGuest* guest, int code) {
  on_guest(guest, [&](emu::Guest& thread) {
    thread.exit(code);
    return true;
  });
}
