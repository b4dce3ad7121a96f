// Prints a module's tables and everything outside functions.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "kit/ir/text/literals.h"
#include "kit/ir/text/printer.h"
#include "kit/ir/text/syntax.h"
#include "kit/support/file.h"

namespace kit::ir {

namespace text {

namespace {

constexpr size_t bytes_per_string = 48;
constexpr ptrdiff_t shortest_zero_run = 8;

}  // namespace

void Printer::tape(const Tape& tape) {
  tables();
  bool after_function = true;
  for (const Item item : tape.items) {
    const bool is_function = item.kind == ItemKind::Function;
    if (std::exchange(after_function, is_function) || is_function) {
      out_ += '\n';
    }
    current_file_.reset();
    switch (item.kind) {
      case ItemKind::Function:
        function(tape.functions[item.index]);
        break;
      case ItemKind::Data:
        data(tape.data[item.index], "");
        break;
      case ItemKind::Alias:
        out_ += "alias ";
        symbol(tape.aliases[item.index].alias);
        out_ += " = ";
        symbol(tape.aliases[item.index].target);
        out_ += '\n';
        break;
      case ItemKind::Assembly:
        out_ += "asm ";
        append_string(out_, tape.assembly[item.index]);
        out_ += '\n';
        break;
    }
  }
}

void Printer::tables() {
  out_ += fmt::format("kir {}\ntarget ", text_version);
  append_string(out_, module_.triple());
  setting("pointer_size", module_.pointer_size(), 8);
  out_ += "\n\n";
  if (options_.locations) {
    for (FileId id : module_.files().ids()) {
      out_ += "file ";
      append_string(out_, module_.files()[id]);
      out_ += '\n';
    }
  }
  for (uint32_t index = to_index(Type::FirstAggregate); index < module_.type_limit(); ++index) {
    aggregate(static_cast<Type>(index));
  }
  for (SymbolId id : module_.symbols().ids()) {
    declaration(module_.symbol(id));
  }
}

void Printer::aggregate(Type id) {
  const Aggregate& shape = module_.aggregate(id);
  out_ += "type ";
  type(id);
  out_ += fmt::format(" size={} align={}", shape.size, shape.alignment);
  if (shape.member_alignment != 0) {
    out_ += fmt::format(" member_align={}", shape.member_alignment);
  }
  word(shape.has_union ? "union" : "");
  word(shape.is_irregular ? "irregular" : "");
  word(shape.is_complex ? "complex" : "");
  std::string_view separator = " { ";
  for (const Leaf leaf : shape.leaves) {
    out_ += fmt::format("{}{}: ", std::exchange(separator, ", "), leaf.offset);
    type(leaf.type);
    word(leaf.role == LeafRole::Continuation ? "continued" : "");
    word(leaf.role == LeafRole::Vector ? "vector" : "");
  }
  out_ += shape.leaves.empty() ? "\n" : " }\n";
}

void Printer::declaration(const Symbol& symbol) {
  out_ += fmt::format("declare {} ", word_for(symbol_kind_words, symbol.kind));
  append_symbol_name(out_, symbol.name);
  word(word_for(linkage_words, symbol.linkage));
  word(word_for(visibility_words, symbol.visibility));
  word(word_for(dll_storage_words, symbol.dll_storage));
  word(symbol.keep ? "keep" : "");
  if (!symbol.section.empty()) {
    out_ += " section=";
    append_string(out_, symbol.section);
  }
  out_ += '\n';
}

void Printer::data(const DataDefinition& data, std::string_view indent) {
  const bool is_thread_local = module_.symbols().contains(data.symbol) &&
                               module_.symbol(data.symbol).kind == SymbolKind::ThreadLocal;
  out_.append(indent).append(is_thread_local ? "thread_local " : "data ");
  symbol(data.symbol);
  out_ += fmt::format(" size={} align={}", data.size, data.alignment);
  word(data.read_only ? "read_only" : "");
  location(data.location);

  std::vector<std::string> pieces;
  uint64_t printed = 0;
  for (const DataRelocation& relocation : data.relocations) {
    data_range(data.bytes, printed, relocation.offset, pieces);
    const size_t start = out_.size();
    if (relocation.label != LabelId::None) {
      label(relocation.label);
    } else {
      symbol(relocation.symbol);
    }
    offset(relocation.addend);
    pieces.push_back(out_.substr(start));
    out_.resize(start);
    printed = relocation.offset + module_.pointer_size();
  }
  data_range(data.bytes, printed, data.bytes.size(), pieces);

  if (pieces.size() == 1) {
    out_ += fmt::format(" {{ {} }}", pieces[0]);
  } else if (!pieces.empty()) {
    out_ += " {\n";
    for (const std::string& piece : pieces) {
      out_ += fmt::format("{}  {}\n", indent, piece);
    }
    out_.append(indent).append("}");
  }
  out_ += '\n';
}

void Printer::data_range(std::span<const uint8_t> bytes, uint64_t from, uint64_t to,
                         std::vector<std::string>& pieces) {
  const uint64_t stored_end = std::min<uint64_t>(to, bytes.size());
  // The very last byte is always spelled out, so that the parser keeps as many.
  const uint64_t run_limit = std::min<uint64_t>(to, bytes.size() - 1);
  uint64_t zeros = 0;
  const auto flush_zeros = [&] {
    if (zeros != 0) {
      pieces.push_back(fmt::format("zero {}", std::exchange(zeros, 0)));
    }
  };
  while (from < stored_end) {
    const uint8_t* start = bytes.data() + from;
    const ptrdiff_t run =
        std::find_if(start, bytes.data() + run_limit, [](uint8_t byte) { return byte != 0; }) -
        start;
    if (run >= shortest_zero_run) {
      zeros += run;
      from += run;
      continue;
    }
    flush_zeros();
    const uint64_t count = std::min<uint64_t>(bytes_per_string, stored_end - from);
    append_string(pieces.emplace_back(), as_text(bytes.subspan(from, count)));
    from += count;
  }
  zeros += to - std::min(from, to);
  flush_zeros();
}

void Printer::type(Type type) {
  if (is_aggregate(type)) {
    out_ += fmt::format("${}", to_index(type) - to_index(Type::FirstAggregate) + 1);
  } else {
    out_ += spelling(type);
  }
}

void Printer::parameter_type(Parameter parameter) {
  type(parameter.type);
  word(word_for(extension_words, parameter.extension));
}

void Printer::symbol(SymbolId id) {
  if (module_.symbols().contains(id)) {
    append_symbol_name(out_, module_.symbol(id).name);
  } else {
    out_.append("@").append(invalid_word);
  }
}

void Printer::offset(int64_t bytes) {
  if (bytes > 0) {
    out_ += fmt::format(" + {}", bytes);
  } else if (bytes < 0) {
    out_ += fmt::format(" - {}", -static_cast<uint64_t>(bytes));
  }
}

void Printer::location(SourceLocation place) {
  if (!options_.locations) {
    return;
  }
  if (place == SourceLocation{}) {
    out_ += " at none";
    return;
  }
  out_ += " at ";
  if (std::exchange(current_file_, place.file) != place.file) {
    if (module_.files().contains(place.file)) {
      append_string(out_, module_.files()[place.file]);
    } else {
      out_ += "none";
    }
    out_ += ':';
  }
  out_ += fmt::format("{}:{}", place.line, place.column);
}

void Printer::word(std::string_view text) {
  if (!text.empty()) {
    out_.append(" ").append(text);
  }
}

void Printer::setting(std::string_view key, int64_t value, int64_t default_value) {
  if (value != default_value) {
    out_ += fmt::format(" {}={}", key, value);
  }
}

}  // namespace text

std::string print(const Tape& tape, PrintOptions options) {
  text::Printer printer(tape.module, options);
  printer.tape(tape);
  return printer.take_text();
}

std::string print(const Module& module, const Function& function, PrintOptions options) {
  text::Printer printer(module, options);
  printer.function(function);
  return printer.take_text();
}

std::string print_instruction(const Module& module, const Function& function, size_t index) {
  text::Printer printer(module, {.locations = false});
  printer.enter(function);
  printer.instruction(function.instructions[index]);
  return printer.take_text();
}

}  // namespace kit::ir
