// The symbols that the linker defines if a program uses them: the bounds of the image's parts.
#include <algorithm>
#include <optional>

#include "kit/link/context.h"

namespace kit::link {

namespace {

using obj::SectionKind;

enum class Mark : uint8_t {
  SectionStart,
  SectionEnd,
  ImageStart,
  CodeEnd,
  DataEnd,
  ImageEnd,
  ThreadBlockStart,
  /// The relocations that a static executable applies to itself. A dynamic one has none.
  IndirectStart,
  IndirectEnd,
};

struct Reserved {
  std::string_view name;
  Mark mark;
  std::string_view section = {};
  bool is_hidden = true;
};

constexpr Reserved reserved_symbols[] = {
    {"__ehdr_start", Mark::ImageStart},
    {"__executable_start", Mark::ImageStart},
    {"_GLOBAL_OFFSET_TABLE_", Mark::SectionStart, ".got"},
    {"_DYNAMIC", Mark::SectionStart, ".dynamic"},
    {"_TLS_MODULE_BASE_", Mark::ThreadBlockStart},
    {"__GNU_EH_FRAME_HDR", Mark::SectionStart, ".eh_frame_hdr"},
    // RISC-V's start file loads this, though nothing here is relaxed to use it.
    {"__global_pointer$", Mark::DataEnd},
    {"__preinit_array_start", Mark::SectionStart, ".preinit_array"},
    {"__preinit_array_end", Mark::SectionEnd, ".preinit_array"},
    {"__init_array_start", Mark::SectionStart, ".init_array"},
    {"__init_array_end", Mark::SectionEnd, ".init_array"},
    {"__fini_array_start", Mark::SectionStart, ".fini_array"},
    {"__fini_array_end", Mark::SectionEnd, ".fini_array"},
    {"__rela_iplt_start", Mark::IndirectStart},
    {"__rela_iplt_end", Mark::IndirectEnd},
    {"etext", Mark::CodeEnd, {}, false},
    {"_etext", Mark::CodeEnd, {}, false},
    {"__etext", Mark::CodeEnd, {}, false},
    {"edata", Mark::DataEnd, {}, false},
    {"_edata", Mark::DataEnd, {}, false},
    {"__bss_start", Mark::DataEnd, {}, false},
    {"end", Mark::ImageEnd, {}, false},
    {"_end", Mark::ImageEnd, {}, false},
};

constexpr std::string_view start_prefix = "__start_";
constexpr std::string_view stop_prefix = "__stop_";

std::optional<Reserved> find_reserved(std::string_view name) {
  if (name.starts_with(start_prefix)) {
    return Reserved{name, Mark::SectionStart, name.substr(start_prefix.size())};
  }
  if (name.starts_with(stop_prefix)) {
    return Reserved{name, Mark::SectionEnd, name.substr(stop_prefix.size())};
  }
  const auto* found = std::ranges::find(reserved_symbols, name, &Reserved::name);
  return found == std::end(reserved_symbols) ? std::nullopt : std::optional(*found);
}

bool can_define(const Context& context, const Reserved& reserved) {
  if (reserved.section == ".dynamic") {
    return context.is_dynamic();
  }
  bool found = reserved.section.empty() || reserved.section.starts_with('.');
  if (!found) {
    context.for_each_section([&](const InputSection& section) {
      if (section.is_loaded() && section.data->name == reserved.section) {
        // Code reaches such a section through its bounds alone.
        section.data->flags |= obj::SectionFlag::Retained;
        found = true;
      }
    });
  }
  return found;
}

/// The end of the last loaded section whose kind passes the test.
template <typename Predicate>
uint64_t end_of_last(const Context& context, Predicate predicate) {
  uint64_t end = context.base_address;
  for (const auto& output : context.outputs) {
    if (output->kind != SectionKind::Metadata && output->kind != SectionKind::ThreadZero &&
        predicate(output->kind)) {
      end = output->end();
    }
  }
  return end;
}

uint64_t address_of_mark(const Context& context, const Reserved& reserved) {
  const OutputSection* output = context.find_output(reserved.section);
  if (reserved.mark >= Mark::IndirectStart && !context.is_dynamic()) {
    output = context.section(Synthetic::SlotRelocations).output;
  }
  switch (reserved.mark) {
    case Mark::SectionStart:
    case Mark::IndirectStart:
      return output != nullptr ? output->start() : context.base_address;
    case Mark::SectionEnd:
    case Mark::IndirectEnd:
      return output != nullptr ? output->end() : context.base_address;
    case Mark::ImageStart:
      break;
    case Mark::CodeEnd:
      return end_of_last(context, [](SectionKind kind) { return kind == SectionKind::Code; });
    case Mark::DataEnd:
      return end_of_last(context, [](SectionKind kind) { return kind != SectionKind::Zero; });
    case Mark::ImageEnd:
      return end_of_last(context, [](SectionKind) { return true; });
    case Mark::ThreadBlockStart:
      return context.thread_block.start;
  }
  return context.base_address;
}

}  // namespace

bool is_reserved_name(std::string_view name) {
  return find_reserved(name).has_value();
}

void define_reserved_symbols(Context& context) {
  for (Symbol* symbol : context.symbols.all()) {
    if (symbol->definition != Definition::Undefined) {
      continue;
    }
    const std::optional<Reserved> reserved = find_reserved(symbol->name);
    if (!reserved || !can_define(context, *reserved)) {
      continue;
    }
    symbol->definition = Definition::Reserved;
    symbol->file = context.files.front().get();
    if (reserved->is_hidden) {
      symbol->visibility = obj::Visibility::Hidden;
    }
    if (reserved->mark == Mark::ThreadBlockStart) {
      symbol->kind = obj::SymbolKind::ThreadLocal;
    }
  }
}

void place_reserved_symbols(Context& context) {
  for (Symbol* symbol : context.symbols.all()) {
    if (symbol->definition == Definition::Reserved) {
      symbol->value = address_of_mark(context, *find_reserved(symbol->name));
    }
  }
}

}  // namespace kit::link
