// Works out what each relocation needs beyond a patch: a GOT entry, a stub, a copy of a shared
// library's variable, or a dynamic relocation. Stubs are bound at load time, never lazily.
#include <fmt/core.h>

#include <algorithm>

#include "kit/link/context.h"
#include "kit/support/diagnostic.h"

namespace kit::link {

namespace {

using obj::Operand;
using Value = Word::Value;

constexpr size_t word_size = sizeof(uint64_t);
/// The dynamic linker always numbers the executable's thread-locals so.
constexpr int64_t executable_module = 1;
/// How many of the files that refer to an undefined symbol its message names.
constexpr size_t referrer_limit = 4;

/// One relocation, with what it refers to.
struct Use {
  InputSection& section;
  const obj::Relocation& relocation;
  const obj::RelocationInfo& info;
  Symbol& symbol;
};

struct UndefinedUse {
  const Symbol* symbol;
  const InputSection* section;
  uint64_t offset;
};

[[noreturn]] void reject(const Use& use, std::string_view reason) {
  fail(fmt::format("{}: relocation {} against '{}' {}",
                   describe_place(use.section, use.relocation.offset), use.info.name,
                   use.symbol.name, reason));
}

bool is_writable(const obj::Section& section) {
  return (obj::elf::make_section_header(section.kind).sh_flags & SHF_WRITE) != 0;
}

/// "a.o (in f), b.o (in g)", for uses that are in the order of their files.
std::string describe_referrers(std::span<const UndefinedUse> uses) {
  std::string text;
  size_t count = 0;
  const InputFile* previous = nullptr;
  for (const UndefinedUse& use : uses) {
    if (use.section->file != previous && ++count <= referrer_limit) {
      text += (count == 1 ? "" : ", ") + describe_place(*use.section, use.offset);
    }
    previous = use.section->file;
  }
  return count > referrer_limit ? fmt::format("{} and {} more", text, count - referrer_limit)
                                : text;
}

class Scanner {
 public:
  explicit Scanner(Context& context)
      : context_(context), types_(context.relocations.machine().dynamic) {}

  void run();

 private:
  void scan(const Use& use);
  void check(const Use& use) const;
  void scan_address(const Use& use);
  void scan_thread_local(const Use& use);
  [[noreturn]] void reject_as_not_position_independent(const Use& use) const;
  void add_word(const Word& word);
  uint32_t add_got_word(Symbol& symbol, Value value, uint16_t dynamic_type, int64_t addend = 0);
  uint32_t add_module_word(Symbol& symbol, bool is_own);
  void add_got_address(Symbol& symbol);
  void add_stub(Symbol& symbol);
  void add_copy(Symbol& symbol);
  void report_undefined();

  Context& context_;
  const obj::DynamicRelocationTypes& types_;
  std::vector<UndefinedUse> undefined_;
};

void Scanner::add_word(const Word& word) {
  word.symbol->is_named_at_run_time |= word.value == Value::Named;
  context_.words.push_back(word);
  if (word.dynamic_type != 0) {
    const bool is_slot = word.section == &context_.section(Synthetic::Slots);
    auto& table = context_.bytes(is_slot ? Synthetic::SlotRelocations : Synthetic::Relocations);
    table.resize(table.size() + sizeof(Elf64_Rela));
  }
}

uint32_t Scanner::add_got_word(Symbol& symbol, Value value, uint16_t dynamic_type, int64_t addend) {
  std::vector<uint8_t>& got = context_.bytes(Synthetic::Got);
  const size_t offset = got.size();
  got.resize(offset + word_size);
  add_word({&context_.section(Synthetic::Got), offset, &symbol, addend, value, dynamic_type});
  return offset / word_size;
}

void Scanner::add_got_address(Symbol& symbol) {
  if (symbol.got_address != no_entry) {
    return;
  }
  const bool moves = context_.is_position_independent() && symbol.is_in_image();
  symbol.got_address = symbol.is_preemptible
                           ? add_got_word(symbol, Value::Named, types_.got_address)
                           : add_got_word(symbol, Value::Address, moves ? types_.relative : 0);
}

void Scanner::add_stub(Symbol& symbol) {
  if (symbol.stub != no_entry) {
    return;
  }
  std::vector<uint8_t>& stubs = context_.bytes(Synthetic::Stubs);
  const std::span<const uint8_t> code = context_.cpu.stub_code;
  symbol.stub = stubs.size() / code.size();
  stubs.insert(stubs.end(), code.begin(), code.end());
  const size_t offset = (reserved_slot_count + symbol.stub) * word_size;
  context_.bytes(Synthetic::Slots).resize(offset + word_size);
  add_word({.section = &context_.section(Synthetic::Slots),
            .offset = offset,
            .symbol = &symbol,
            .value = symbol.is_preemptible ? Value::Named : Value::Resolver,
            .dynamic_type = symbol.is_preemptible ? types_.jump_slot : types_.indirect});
}

/// The executable takes over a library's variable, under each of the names that it has there.
void Scanner::add_copy(Symbol& symbol) {
  SharedFile& file = *symbol.library;
  const obj::elf::SharedSymbol original = *file.library.find(symbol.bare_name(), symbol.version);
  InputSection& zeros = context_.section(Synthetic::Zeros);
  symbol.section = &zeros;
  symbol.value = zeros.reserve_zeros(std::max<uint64_t>(symbol.size, 1), original.alignment);
  add_word({&zeros, symbol.value, &symbol, 0, Value::Named, types_.copy});
  for (const obj::elf::SharedSymbol& other : file.library.data_at(original.address)) {
    Symbol& alias = context_.symbols.intern(other.name);
    if (alias.definition == Definition::Undefined) {
      bind_to_library(alias, file, other);
    }
    if (alias.library == &file) {
      alias.section = symbol.section;
      alias.value = symbol.value;
      alias.is_named_at_run_time = true;
    }
  }
}

void Scanner::reject_as_not_position_independent(const Use& use) const {
  reject(use, context_.is_shared() ? "cannot be used in a shared library; compile with -fPIC"
                                   : "cannot be used in a PIE; compile with -fPIE");
}

/// A relocation that holds the symbol's own address, or a distance to it.
void Scanner::scan_address(const Use& use) {
  Symbol& symbol = use.symbol;
  const bool is_absolute = use.info.origin == obj::Origin::Zero;
  const bool is_pointer = use.relocation.kind == obj::RelocationKind::Absolute64;
  const auto add_dynamic = [&](Value value, uint16_t type) {
    add_word({&use.section, use.relocation.offset, &symbol, use.relocation.addend, value, type});
  };
  const bool can_patch_at_run_time = is_pointer && is_writable(*use.section.data);
  if (symbol.is_preemptible) {
    if (can_patch_at_run_time) {
      add_dynamic(Value::Named, types_.absolute);
    } else if (context_.is_shared() || (is_absolute && context_.is_position_independent())) {
      reject_as_not_position_independent(use);
    } else if (symbol.kind == obj::SymbolKind::Function) {
      add_stub(symbol);
      symbol.has_canonical_stub = true;
    } else if (symbol.section == nullptr) {
      add_copy(symbol);
    }
  } else if (!context_.is_position_independent()) {
    return;
  } else if (is_absolute && symbol.is_in_image()) {
    if (!can_patch_at_run_time) {
      reject_as_not_position_independent(use);
    }
    add_dynamic(Value::Address, types_.relative);
  } else if (use.info.origin >= obj::Origin::Place && symbol.definition == Definition::Absolute) {
    reject(use, "cannot reach a fixed address from code that may be loaded anywhere");
  }
}

/// The word that names the module of a thread-local to `__tls_get_addr`.
uint32_t Scanner::add_module_word(Symbol& symbol, bool is_own) {
  if (!is_own) {
    return add_got_word(symbol, Value::Named, types_.module);
  }
  return context_.is_shared() ? add_got_word(symbol, Value::Constant, types_.module)
                              : add_got_word(symbol, Value::Constant, 0, executable_module);
}

void Scanner::scan_thread_local(const Use& use) {
  Symbol& symbol = use.symbol;
  const bool is_own = !symbol.is_preemptible;
  const Operand operand = use.info.operand;
  if (operand == Operand::ThreadOffset && context_.is_shared()) {
    reject_as_not_position_independent(use);
  } else if (operand == Operand::ThreadOffset && !is_own) {
    reject(use, "cannot reach a thread-local of a shared library");
  } else if (operand == Operand::GotThreadOffset && symbol.got_thread_offset == no_entry) {
    context_.uses_static_tls = context_.is_shared();
    symbol.got_thread_offset =
        is_own && !context_.is_shared()
            ? add_got_word(symbol, Value::ThreadOffset, 0)
            : add_got_word(symbol, is_own ? Value::BlockOffset : Value::Named,
                           types_.thread_offset);
  } else if (operand == Operand::GotTlsIndex && symbol.got_tls_index == no_entry) {
    symbol.got_tls_index = add_module_word(symbol, is_own);
    add_got_word(symbol, is_own ? Value::ModuleOffset : Value::Named,
                 is_own ? 0 : types_.module_offset);
  } else if (operand == Operand::GotTlsModule && context_.got_tls_module == no_entry) {
    context_.got_tls_module = add_module_word(symbol, true);
    add_got_word(symbol, Value::Constant, 0);
  } else if (operand == Operand::GotTlsDescriptor && symbol.got_tls_descriptor == no_entry) {
    symbol.got_tls_descriptor =
        add_got_word(symbol, is_own ? Value::BlockOffset : Value::Named, types_.descriptor);
    add_got_word(symbol, Value::Constant, 0);
  }
}

void Scanner::check(const Use& use) const {
  const Symbol& symbol = use.symbol;
  if (symbol.is_discarded()) {
    reject(use, "refers to a section that was discarded");
  }
  if (symbol.section != nullptr && !symbol.section->is_loaded()) {
    reject(use, "refers to a section that is not loaded");
  }
  const bool has_kind = symbol.is_in_image() || symbol.definition == Definition::Imported;
  if (has_kind && use.info.operand != Operand::Size &&
      symbol.is_thread_local() != obj::is_thread_local(use.info.operand)) {
    reject(use, fmt::format("is {}for a thread-local, but {} defines it as {}",
                            symbol.is_thread_local() ? "not " : "",
                            symbol.library != nullptr ? symbol.library->soname : symbol.file->name,
                            symbol.is_thread_local() ? "one" : "an ordinary symbol"));
  }
}

void Scanner::scan(const Use& use) {
  Symbol& symbol = use.symbol;
  if (symbol.definition == Definition::Undefined && !symbol.is_preemptible &&
      use.section.file->object.symbols[use.relocation.symbol].binding != obj::Binding::Weak) {
    undefined_.push_back({&symbol, &use.section, use.relocation.offset});
    return;
  }
  check(use);
  if (symbol.kind == obj::SymbolKind::IndirectFunction && !symbol.is_preemptible) {
    add_stub(symbol);
    symbol.has_canonical_stub = true;
  }
  if (use.info.operand == Operand::Symbol) {
    scan_address(use);
  } else if (use.info.operand == Operand::Callee && symbol.is_preemptible) {
    add_stub(symbol);
  } else if (use.info.operand == Operand::GotAddress) {
    add_got_address(symbol);
  } else if (obj::is_thread_local(use.info.operand)) {
    scan_thread_local(use);
  }
}

void Scanner::report_undefined() {
  std::ranges::stable_sort(undefined_, {},
                           [](const UndefinedUse& use) { return use.symbol->name; });
  std::vector<std::string> problems;
  for (auto first = undefined_.begin(); first != undefined_.end();) {
    const auto last = std::find_if(first, undefined_.end(), [&](const UndefinedUse& use) {
      return use.symbol != first->symbol;
    });
    const bool is_hidden = first->symbol->visibility == obj::Visibility::Hidden;
    // Describing a place is slow, and only the first few are shown.
    problems.push_back(
        fmt::format("undefined {}symbol '{}', referenced by {}", is_hidden ? "hidden " : "",
                    first->symbol->name,
                    problems.size() < problem_limit ? describe_referrers({first, last}) : ""));
    first = last;
  }
  fail_on_any(problems);
}

void Scanner::run() {
  // Code may count from the start of the GOT even if it has no entries.
  context_.bytes(Synthetic::Got).resize(word_size);
  context_.for_each_section([&](InputSection& section) {
    for (const obj::Relocation& relocation : section.data->relocations) {
      const Use use{section, relocation, context_.relocations[relocation.kind],
                    *section.file->symbols[relocation.symbol]};
      const Operand operand = use.info.operand;
      if (operand == Operand::Nothing) {
        continue;
      }
      if (section.is_loaded()) {
        scan(use);
      } else if (operand > Operand::Size && operand != Operand::ModuleOffset) {
        reject(use, "cannot be used in a section that is not loaded");
      }
    }
  });
  report_undefined();
}

}  // namespace

void scan_relocations(Context& context) {
  Scanner(context).run();
}

}  // namespace kit::link
