// The targets that read their bytes as a file. What a reader accepts goes on to its consumers,
// which trust it.
#include <algorithm>

#include "kit/arch/registry.h"
#include "kit/asm/listing.h"
#include "kit/ir/verifier.h"
#include "kit/obj/archive.h"
#include "kit/obj/coff/format.h"
#include "kit/obj/elf/object_file.h"
#include "kit/obj/elf/shared_library.h"
#include "kit/obj/macho/format.h"
#include "kit/pipeline/compile.h"
#include "kit/support/file.h"
#include "lab/fuzz/targets/targets.h"

namespace lab::fuzz {

namespace {

namespace elf = kit::obj::elf;
namespace ir = kit::ir;
namespace pipeline = kit::pipeline;

/// A few characters can define gigabytes of data, which only shows how much memory there is.
constexpr uint64_t largest_compiled_data = uint64_t{1} << 20;

bool is_small(const ir::DataDefinition& data) {
  return data.size <= largest_compiled_data;
}

void read_source(Bytes input, const char* path, pipeline::Language language) {
  pipeline::Options options;
  options.c.preprocess.standard_folders = false;
  kit::Diagnostics diagnostics;
  std::optional<ir::Tape> tape =
      pipeline::record({path, std::string(kit::as_text(input)), language}, options, diagnostics);
  for (const kit::Diagnostic& diagnostic : diagnostics.all()) {
    if (const std::string text = render(diagnostic);
        diagnostic.severity == kit::Severity::Internal) {
      kit::fail_internal(text);
    }
  }
  if (!tape) {
    return;
  }
  ir::verify(*tape);
  if (!std::ranges::all_of(tape->data, is_small)) {
    return;
  }
  through_text(*tape);
  for (const int level : {0, 2}) {
    options.optimization = {.level = level, .verify = true};
    accepts([&] { elf::write_object(pipeline::compile(*tape, options)); });
  }
}

/// Whether an `#include` might leave the present folder, and make the result depend on the machine.
bool names_a_path(std::string_view text) {
  return std::ranges::any_of(std::array{"\"/", "</", "../"}, [&](const char* start) {
    return text.find(start) != std::string_view::npos;
  });
}

/// These keep an input quick under the sanitizers, and its result the same on every machine.
constexpr kit::assembly::Limits small_assembly{
    .statements = 1000, .text_bytes = 20'000, .data_bytes = 10'000, .may_read_files = false};

const kit::abi::Target& target_named_in(std::string_view line) {
  for (const kit::abi::Target* target : kit::abi::all_targets()) {
    if (line.find(target->triple) != std::string_view::npos) {
      return *target;
    }
  }
  return kit::abi::find_target("x86_64-linux-gnu");
}

/// Reads every byte, for ASan to see whether the view is inside the input.
void touch(std::string_view text) {
  for (const char character : text) {
    [[maybe_unused]] const volatile char copy = character;
  }
}

void read_object(Bytes input) {
  const kit::obj::Object object = elf::read_object(input, "input.o");
  if (object.target != nullptr) {
    elf::write_object(object);
  }
}

void read_archive(Bytes input) {
  const kit::obj::Archive archive(input, "input.a");
  for (const kit::obj::ArchiveMember& member : archive.members()) {
    touch(member.name);
    accepts([&] { read_object(member.bytes); });
  }
  for (const kit::obj::ArchiveSymbol& symbol : archive.symbols()) {
    touch(symbol.name);
    touch(kit::as_text(archive.member_at(symbol.member_offset).bytes));
  }
}

void read_shared_library(Bytes input) {
  const elf::SharedLibrary library(input, "input.so");
  touch(library.soname());
  std::ranges::for_each(library.dependencies(), touch);
  for (const elf::SharedSymbol& symbol : library.imports()) {
    touch(symbol.name);
    touch(symbol.version);
    library.find(symbol.name, symbol.version);
  }
  const kit::obj::Object tables = elf::read_symbols(input, "input.so", true);
  for (const kit::obj::SymbolId id : tables.symbols.ids()) {
    if (const std::optional<elf::SharedSymbol> found = library.find(tables.symbols[id].name)) {
      library.find(found->name, found->version);
      library.data_at(found->address);
    }
  }
}

/// What a writer makes of an object that was read must itself be readable.
void read_and_rewrite(const kit::obj::Format& format, Bytes input) {
  std::vector<uint8_t> rewritten;
  const bool is_written = accepts([&] {
    const kit::obj::Object object = format.read(input, "input.o");
    kit::assembly::list_symbols(object);
    kit::assembly::list_relocations(object, true);
    rewritten = format.write(object);
  });
  if (is_written) {
    format.read(rewritten, "rewritten.o");
  }
}

}  // namespace

void fuzz_macho_reader(Bytes input) {
  read_and_rewrite(kit::obj::macho::format, input);
}

void fuzz_coff_reader(Bytes input) {
  read_and_rewrite(kit::obj::coff::format, input);
}

void fuzz_c_reader(Bytes input) {
  if (!names_a_path(kit::as_text(input))) {
    read_source(input, "input.c", pipeline::Language::C);
  }
}

void fuzz_kir_reader(Bytes input) {
  read_source(input, "input.kir", pipeline::Language::Ir);
}

void fuzz_assembler(Bytes input) {
  const std::string_view text = kit::as_text(input);
  accepts([&] {
    const kit::assembly::InstructionSet& instructions =
        kit::arch::instruction_set_for(target_named_in(text.substr(0, text.find('\n'))));
    const kit::obj::Object object =
        kit::assembly::assemble(text, "input.s", instructions, small_assembly);
    kit::assembly::list_symbols(object);
    kit::assembly::list_code(object, {object.sections.limit(), 0}, instructions, true);
    kit::obj::write_object(object);
  });
}

void fuzz_elf_reader(Bytes input) {
  if (kit::obj::is_archive(input)) {
    accepts([&] { read_archive(input); });
    return;
  }
  accepts([&] { elf::read_symbols(input, "input"); });
  accepts([&] { read_object(input); });
  accepts([&] { read_shared_library(input); });
}

}  // namespace lab::fuzz
