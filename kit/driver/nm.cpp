// `kit nm`: lists symbols, in the format of GNU nm.
#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <tuple>

#include "kit/driver/commands.h"
#include "kit/driver/console.h"
#include "kit/driver/inputs.h"
#include "kit/driver/response_files.h"
#include "kit/obj/archive.h"
#include "kit/obj/elf/object_file.h"
#include "kit/obj/formats.h"
#include "kit/obj/wasm/module.h"
#include "kit/support/mapped_file.h"

namespace kit::driver {

namespace {

constexpr std::string_view nm_help = R"(usage: kit nm [OPTION...] [FILE...]

Lists the symbols of objects, archives, executables and shared libraries (default: a.out).

  -g, --extern-only      only global symbols
  -u, --undefined-only   only undefined symbols
  -U, --defined-only     only defined symbols
  -D, --dynamic          the dynamic symbol table
  -S, --print-size       show sizes
  -n, --numeric-sort     sort by address, not by name
  -p, --no-sort          keep the file's order
  -A, --print-file-name  start each line with the file

The letters: T code, R constant, D data, B zeroed data, C common, A absolute, N not loaded,
U undefined, W and V weak (w and v if undefined), i indirect. Local symbols are in lower case.

examples:
  kit nm -g libutil.a
  kit nm -D -u program
)";

struct NmSettings {
  bool extern_only = false;
  bool undefined_only = false;
  bool defined_only = false;
  bool dynamic = false;
  bool print_size = false;
  bool numeric_sort = false;
  bool no_sort = false;
  bool print_file_name = false;
};

struct Switch {
  char letter;
  std::string_view name;
  bool NmSettings::* setting;
};

constexpr Switch switches[] = {
    {'g', "--extern-only", &NmSettings::extern_only},
    {'u', "--undefined-only", &NmSettings::undefined_only},
    {'U', "--defined-only", &NmSettings::defined_only},
    {'D', "--dynamic", &NmSettings::dynamic},
    {'S', "--print-size", &NmSettings::print_size},
    {'n', "--numeric-sort", &NmSettings::numeric_sort},
    {'p', "--no-sort", &NmSettings::no_sort},
    {'A', "--print-file-name", &NmSettings::print_file_name},
};

void apply_switches(std::string_view word, NmSettings& settings) {
  const auto apply = [&](const Switch* found) {
    if (found == std::end(switches)) {
      fail(fmt::format("unknown option '{}'; see 'kit nm --help'", word));
    }
    settings.*found->setting = true;
  };
  if (word.starts_with("--")) {
    apply(std::ranges::find(switches, word, &Switch::name));
    return;
  }
  for (const char letter : word.substr(1)) {
    apply(std::ranges::find(switches, letter, &Switch::letter));
  }
}

char section_letter(obj::SectionKind kind) {
  switch (kind) {
    case obj::SectionKind::Code:
      return 'T';
    case obj::SectionKind::ReadOnly:
    case obj::SectionKind::Unwind:
    case obj::SectionKind::Note:
      return 'R';
    case obj::SectionKind::Zero:
    case obj::SectionKind::ThreadZero:
      return 'B';
    case obj::SectionKind::Metadata:
      return 'N';
    default:
      return 'D';
  }
}

char letter_of(const obj::Object& object, const obj::Symbol& symbol) {
  const bool is_data = symbol.kind == obj::SymbolKind::Data;
  const bool is_weak = symbol.binding == obj::Binding::Weak;
  if (!symbol.is_defined()) {
    return is_weak ? (is_data ? 'v' : 'w') : 'U';
  }
  if (symbol.common) {
    return 'C';
  }
  if (symbol.kind == obj::SymbolKind::IndirectFunction) {
    return 'i';
  }
  if (is_weak) {
    return is_data ? 'V' : 'W';
  }
  const char letter = symbol.absolute ? 'A' : section_letter(object.sections[symbol.section].kind);
  return symbol.binding == obj::Binding::Local ? static_cast<char>(std::tolower(letter)) : letter;
}

bool is_listed(const obj::Symbol& symbol, const NmSettings& settings) {
  if (symbol.kind == obj::SymbolKind::Section || symbol.kind == obj::SymbolKind::File) {
    return false;
  }
  // Names such as `$x` mark where code and data begin, on AArch64 and RISC-V.
  if (symbol.binding == obj::Binding::Local &&
      (settings.extern_only || symbol.name.empty() || symbol.name.starts_with('$'))) {
    return false;
  }
  return symbol.is_defined() ? !settings.undefined_only : !settings.defined_only;
}

uint64_t shown_value(const obj::Symbol& symbol) {
  return symbol.common ? symbol.size : symbol.value;
}

void list(std::span<const uint8_t> bytes, const std::string& name, const NmSettings& settings) {
  const obj::Object object = obj::elf::is_elf(bytes)
                                 ? obj::elf::read_symbols(bytes, name, settings.dynamic)
                                 : obj::read_object(bytes, name);
  std::vector<obj::Symbol> symbols;
  for (const obj::SymbolId id : object.symbols.ids()) {
    if (is_listed(object.symbols[id], settings)) {
      symbols.push_back(object.symbols[id]);
    }
  }
  if (!settings.no_sort) {
    std::ranges::stable_sort(symbols, {}, [&](const obj::Symbol& symbol) {
      const bool by_value = settings.numeric_sort && symbol.is_defined();
      return std::tuple(by_value, by_value ? shown_value(symbol) : 0, symbol.name);
    });
  }
  std::string text;
  for (const obj::Symbol& symbol : symbols) {
    const bool has_size = settings.print_size && symbol.is_defined() && symbol.size != 0;
    text += fmt::format("{}{:16} {}{} {}\n", settings.print_file_name ? name + ":" : "",
                        symbol.is_defined() ? fmt::format("{:016x}", shown_value(symbol)) : "",
                        has_size ? fmt::format("{:016x} ", symbol.size) : "",
                        letter_of(object, symbol), symbol.name);
  }
  print_output(text);
}

void list_file(const std::string& path, bool is_one_of_many, const NmSettings& settings) {
  const auto print_heading = [&](std::string_view name) {
    if (!settings.print_file_name) {
      print_output(fmt::format("\n{}:\n", name));
    }
  };
  refuse_if_empty(path);
  const MappedFile file(path);
  if (obj::wasm::is_module(file.bytes())) {
    fail(fmt::format("'{}' is WebAssembly, whose symbols 'kit objdump -t' lists", path));
  }
  if (is_one_of_many) {
    print_heading(path);
  }
  if (!obj::is_archive(file.bytes())) {
    list(file.bytes(), path, settings);
    return;
  }
  for (const obj::ArchiveMember& member : obj::Archive(file.bytes(), path).members()) {
    if (obj::find_format(member.bytes) != nullptr) {
      print_heading(member.name);
      list(member.bytes, fmt::format("{}:{}", path, member.name), settings);
    }
  }
}

}  // namespace

int nm_command(Arguments arguments) {
  NmSettings settings;
  std::vector<std::string> paths;
  for (const std::string& word : expand_response_files(arguments)) {
    if (word == "--help") {
      print_output(nm_help);
      return exit_success;
    }
    if (word == "--version") {
      print_output(fmt::format("kit nm {}\n", version()));
      return exit_success;
    }
    if (is_option(word)) {
      apply_switches(word, settings);
    } else {
      paths.push_back(word);
    }
  }
  if (paths.empty()) {
    paths.emplace_back("a.out");
  }
  int status = exit_success;
  for (const std::string& path : paths) {
    try {
      list_file(path, paths.size() > 1, settings);
    } catch (const Failure& failure) {
      print_diagnostic(failure.diagnostic());
      status = exit_failure;
    }
  }
  return status;
}

}  // namespace kit::driver
