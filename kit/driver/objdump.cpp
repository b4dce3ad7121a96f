// `kit objdump`: shows what is in an object or a linked ELF file.
#include <fmt/core.h>

#include <algorithm>

#include "kit/arch/registry.h"
#include "kit/asm/listing.h"
#include "kit/driver/commands.h"
#include "kit/driver/console.h"
#include "kit/driver/inputs.h"
#include "kit/driver/response_files.h"
#include "kit/obj/archive.h"
#include "kit/obj/elf/file_view.h"
#include "kit/obj/elf/object_file.h"
#include "kit/obj/formats.h"
#include "kit/obj/wasm/listing.h"
#include "kit/support/mapped_file.h"

namespace kit::driver {

namespace {

constexpr std::string_view objdump_help = R"(usage: kit objdump OPTION... FILE...

Shows objects, archives, executables and shared libraries.

  -h   the sections
  -t   the symbols
  -d   the code, disassembled; for WebAssembly, the module in its text format
  -r   an object's relocations; with -d, those of code go under their instructions

examples:
  kit objdump -dr main.o
  kit objdump -h -t program
)";

constexpr std::string_view option_letters = "htdr";

/// A linked file's sections have addresses, and its relocations have been applied.
obj::Object read_linked(std::span<const uint8_t> bytes, const std::string& name,
                        assembly::SectionAddresses& addresses) {
  obj::Object object = obj::elf::read_symbols(bytes, name);
  const obj::elf::FileView view(bytes, name);
  addresses.assign(object.sections.limit(), 0);
  // The object has some of the file's sections, in the file's order. Names may repeat.
  auto next = view.sections().begin();
  uint64_t code_size = 0;
  for (const obj::SectionId id : object.sections.ids()) {
    obj::Section& section = object.sections[id];
    const auto header = std::find_if(next, view.sections().end(), [&](const Elf64_Shdr& candidate) {
      return view.string_at(view.section_names(), candidate.sh_name) == section.name;
    });
    if (header == view.sections().end()) {
      break;
    }
    next = header + 1;
    addresses[id] = header->sh_addr;
    section.zero_size = header->sh_size;
    if (section.kind == obj::SectionKind::Code && header->sh_type != SHT_NOBITS) {
      code_size += view.contents(*header).size();
      if (code_size > bytes.size()) {
        view.reject("its sections overlap");
      }
      section.bytes.assign(view.contents(*header).begin(), view.contents(*header).end());
      section.zero_size = 0;
    }
  }
  return object;
}

void show_wasm(const obj::wasm::Module& module, std::string_view letters) {
  const auto wants = [&](char letter) { return letters.find(letter) != std::string_view::npos; };
  print_output(fmt::format("\n;; {}: wasm\n", module.path));
  print_output(wants('h') ? list_sections(module) : "");
  print_output(wants('t') ? list_symbols(module) : "");
  if (wants('d') || wants('r')) {
    print_output(wants('d') ? print_text(module, wants('r')) : list_relocations(module));
  }
}

void show(std::span<const uint8_t> bytes, const std::string& name, std::string_view letters) {
  if (obj::wasm::is_module(bytes)) {
    show_wasm(obj::wasm::decode(bytes, name), letters);
    return;
  }
  const auto wants = [&](char letter) { return letters.find(letter) != std::string_view::npos; };
  assembly::SectionAddresses addresses;
  const bool is_linked = obj::elf::is_elf(bytes) &&
                         obj::elf::identify(bytes, name).kind != obj::elf::FileKind::Relocatable;
  const obj::Object object =
      is_linked ? read_linked(bytes, name, addresses) : obj::read_object(bytes, name);
  if (object.target == nullptr) {
    fail_unsupported(fmt::format("the CPU of '{}'", name));
  }
  addresses.resize(object.sections.limit());
  print_output(fmt::format("\n{}: {}\n", name, object.target->triple));
  if (wants('h')) {
    print_output(assembly::list_sections(object, addresses));
  }
  if (wants('t')) {
    print_output(assembly::list_symbols(object));
  }
  if (wants('r')) {
    print_output(assembly::list_relocations(object, !wants('d')));
  }
  if (wants('d')) {
    print_output(assembly::list_code(object, addresses, arch::instruction_set_for(*object.target),
                                     wants('r')));
  }
}

}  // namespace

int objdump_command(Arguments arguments) {
  std::string letters;
  std::vector<std::string> paths;
  for (const std::string& word : expand_response_files(arguments)) {
    if (word == "--help" || word == "--version") {
      print_output(word == "--help" ? std::string(objdump_help)
                                    : fmt::format("kit objdump {}\n", version()));
      return exit_success;
    }
    if (!is_option(word)) {
      paths.push_back(word);
    } else if (word.find_first_not_of(option_letters, 1) == std::string::npos) {
      letters += word.substr(1);
    } else {
      fail(fmt::format("unknown option '{}'; see 'kit objdump --help'", word));
    }
  }
  if (letters.empty() || paths.empty()) {
    fail("give a file, and at least one of -h, -t, -d and -r");
  }
  for (const std::string& path : paths) {
    refuse_if_empty(path);
    const MappedFile file(path);
    if (!obj::is_archive(file.bytes())) {
      show(file.bytes(), path, letters);
      continue;
    }
    for (const obj::ArchiveMember& member : obj::Archive(file.bytes(), path).members()) {
      show(member.bytes, fmt::format("{}({})", path, member.name), letters);
    }
  }
  return exit_success;
}

}  // namespace kit::driver
