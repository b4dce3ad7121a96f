#include "kit/obj/wasm/listing.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <unordered_set>

#include "kit/obj/wasm/object.h"
#include "kit/obj/wasm/reader.h"
#include "kit/support/bits.h"
#include "kit/support/file.h"
#include "kit/support/id.h"

namespace kit::obj::wasm {

namespace {

/// Deeper blocks are indented no further, so that the text stays linear in the code's size.
constexpr size_t deepest_indent = 40;
constexpr size_t data_bytes_per_line = 32;

std::string escaped(std::string_view bytes) {
  std::string text;
  for (const char byte : bytes) {
    const bool is_plain = byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\';
    text += is_plain ? std::string(1, byte) : fmt::format("\\{:02x}", static_cast<uint8_t>(byte));
  }
  return text;
}

template <typename Float, typename Bits>
std::string float_text(Bits bits) {
  const auto value = std::bit_cast<Float>(bits);
  if (!std::isnan(value)) {
    return fmt::format("{}", value);
  }
  return fmt::format("{}nan:{:#x}", std::signbit(value) ? "-" : "",
                     bits & low_bits_mask(std::numeric_limits<Float>::digits - 1));
}

std::string type_list(std::string_view keyword, const std::vector<ValueType>& types) {
  std::string text;
  for (const ValueType type : types) {
    text.append(" ").append(spelling(type));
  }
  return text.empty() ? text : fmt::format(" ({}{})", keyword, text);
}

std::string type_text(const FunctionType& type) {
  return type_list("param", type.parameters) + type_list("result", type.results);
}

std::string limits_text(const Limits& limits) {
  return limits.maximum ? fmt::format("{} {}", limits.minimum, *limits.maximum)
                        : std::to_string(limits.minimum);
}

std::string describe(const Relocation& relocation, const std::vector<Symbol>& symbols) {
  const bool is_named =
      relocation.kind != RelocationKind::TypeIndex && relocation.target < symbols.size();
  return fmt::format(
      "{} {}{}", spelling(relocation.kind),
      is_named ? escaped(symbols[relocation.target].name) : std::to_string(relocation.target),
      relocation.addend == 0 ? "" : fmt::format("{:+}", relocation.addend));
}

class Printer {
 public:
  Printer(const Module& module, bool relocations)
      : module_(module), symbols_(read_symbols(module)) {
    if (relocations) {
      relocations_ = read_relocations(module);
    }
    name_functions();
  }

  std::string print() {
    text_ = "(module\n";
    for (size_t index = 0; index < module_.types.size(); ++index) {
      text_ += fmt::format("  (type (;{};) (func{}))\n", index, type_text(module_.types[index]));
    }
    for (const Import& import : module_.imports) {
      text_ += fmt::format("  (import \"{}\" \"{}\" ({}))\n", escaped(import.module),
                           escaped(import.name), heading(import.kind, import.index));
    }
    print_definitions();
    for (const Export& entry : module_.exports) {
      const bool is_function = entry.kind == ExternalKind::Function;
      text_ += fmt::format("  (export \"{}\" ({} {}))\n", escaped(entry.name), spelling(entry.kind),
                           is_function ? function(entry.index) : std::to_string(entry.index));
    }
    if (module_.start) {
      text_ += fmt::format("  (start {})\n", function(*module_.start));
    }
    for (size_t index = 0; index < module_.elements.size(); ++index) {
      print_elements(index);
    }
    for (size_t index = 0; index < module_.data.size(); ++index) {
      print_data(index);
    }
    return std::move(text_) + ")\n";
  }

 private:
  void name_functions() {
    for (const Function& each : module_.functions) {
      names_.push_back(each.name);
    }
    for (const Symbol& symbol : symbols_) {
      if (symbol.kind == SymbolKind::Function && symbol.index < names_.size() &&
          names_[symbol.index].empty()) {
        names_[symbol.index] = symbol.name;
      }
    }
    const auto is_excluded = [](char letter) {
      return letter <= ' ' || letter > '~' ||
             std::string_view("\",;()[]{}").find(letter) != std::string_view::npos;
    };
    std::unordered_set<std::string> taken;
    for (size_t index = 0; index < names_.size(); ++index) {
      std::string& name = names_[index];
      std::ranges::replace_if(name, is_excluded, '_');
      while (name.empty() || !taken.insert(name).second) {
        name += fmt::format("{}{}", name.empty() ? "function" : ".", index);
      }
    }
  }

  std::string function(uint64_t index) const {
    return index < names_.size() ? "$" + names_[index] : std::to_string(index);
  }

  std::string heading(ExternalKind kind, uint32_t index) const {
    if (kind == ExternalKind::Function) {
      const uint32_t type = module_.functions[index].type;
      return fmt::format("func {} (type {}){}", function(index), type,
                         type < module_.types.size() ? type_text(module_.types[type]) : "");
    }
    const std::string start = fmt::format("{} (;{};) ", spelling(kind), index);
    if (kind == ExternalKind::Memory) {
      return start + limits_text(module_.memories[index].limits);
    }
    if (kind == ExternalKind::Table) {
      const Table& table = module_.tables[index];
      return fmt::format("{}{} {}", start, limits_text(table.limits), spelling(table.type));
    }
    const Global& global = module_.globals[index];
    const std::string type(spelling(global.type));
    return start + (global.is_mutable ? "(mut " + type + ")" : type);
  }

  void print_definitions() {
    using enum ExternalKind;
    const std::pair<ExternalKind, size_t> spaces[] = {{Function, module_.functions.size()},
                                                      {Table, module_.tables.size()},
                                                      {Memory, module_.memories.size()},
                                                      {Global, module_.globals.size()}};
    for (const auto& [kind, count] : spaces) {
      for (uint32_t index = module_.imported(kind); index < count; ++index) {
        text_ += "  (" + heading(kind, index);
        if (kind == Function) {
          print_body(module_.functions[index]);
        } else if (kind == Global) {
          text_ += " " + expression(module_.globals[index].initial);
        }
        text_ += ")\n";
      }
    }
  }

  void print_body(const Function& body) {
    constexpr uint32_t most_locals = 50'000;
    Reader reader(module_, body.code);
    std::vector<ValueType> locals;
    for (const LocalGroup group : body.locals) {
      if (group.count > most_locals - locals.size()) {
        reader.unsupported(body.offset, "a function with more than 50,000 locals");
      }
      locals.insert(locals.end(), group.count, group.type);
    }
    text_ += locals.empty() ? "\n" : "\n   " + type_list("local", locals) + "\n";
    for (size_t depth = 1; !reader.at_end();) {
      const Instruction instruction = reader.instruction();
      const Opcode opcode = instruction.opcode;
      depth -= depth > 0 && (opcode == Opcode::End || opcode == Opcode::Else) ? 1 : 0;
      if (depth == 0 && reader.at_end()) {
        break;
      }
      text_.append(2 + 2 * std::min(depth, deepest_indent), ' ');
      text_.append(info(opcode).spelling).append(immediate(instruction));
      print_relocations(" ;; ", {instruction.offset, reader.offset() - instruction.offset});
      text_ += '\n';
      depth += info(opcode).immediate == Immediate::BlockType || opcode == Opcode::Else ? 1 : 0;
    }
    text_ += "  ";
  }

  void print_relocations(std::string_view separator, Range range) {
    auto next = std::ranges::lower_bound(relocations_, range.offset, {}, &Relocation::offset);
    for (; next != relocations_.end() && next->offset - range.offset < range.size; ++next) {
      text_.append(separator).append(describe(*next, symbols_));
    }
  }

  static std::string access_text(const Instruction& instruction) {
    std::string text = instruction.second == 0 ? "" : fmt::format(" offset={}", instruction.second);
    const uint64_t alignment = uint64_t{1} << std::min(instruction.first, 63U);
    return alignment == info(instruction.opcode).access_size
               ? text
               : fmt::format("{} align={}", text, alignment);
  }

  /// With a blank before it.
  std::string immediate(const Instruction& instruction) const {
    const uint32_t first = instruction.first;
    std::string text;
    switch (info(instruction.opcode).immediate) {
      case Immediate::None:
      case Immediate::Memory:
      case Immediate::TwoMemories:
        return text;
      case Immediate::BlockType:
      case Immediate::ValueTypes:
        if (instruction.has_type_index) {
          return fmt::format(" (type {})", first);
        }
        return instruction.type ? type_list("result", {*instruction.type}) : text;
      case Immediate::LabelTable:
        for (const uint32_t label : instruction.labels) {
          text += fmt::format(" {}", label);
        }
        return fmt::format("{} {}", text, first);
      case Immediate::Function:
        return " " + function(first);
      case Immediate::TypeAndTable:
        text = instruction.second == 0 ? "" : fmt::format(" {}", instruction.second);
        return fmt::format("{} (type {})", text, first);
      case Immediate::ReferenceType:
        return instruction.type == ValueType::FuncRef ? " func" : " extern";
      case Immediate::TwoTables:
        return fmt::format(" {} {}", first, instruction.second);
      case Immediate::ElementAndTable:
        return fmt::format(" {} {}", instruction.second, first);
      case Immediate::Access:
        return access_text(instruction);
      case Immediate::I32:
        return fmt::format(" {}", static_cast<int32_t>(instruction.bits));
      case Immediate::I64:
        return fmt::format(" {}", static_cast<int64_t>(instruction.bits));
      case Immediate::F32:
        return " " + float_text<float>(static_cast<uint32_t>(instruction.bits));
      case Immediate::F64:
        return " " + float_text<double>(instruction.bits);
      default:
        return fmt::format(" {}", first);
    }
  }

  std::string expression(const ConstantExpression& constant) const {
    Instruction instruction{.opcode = constant.opcode,
                            .first = static_cast<uint32_t>(constant.value),
                            .bits = constant.value};
    if (constant.opcode == Opcode::RefNull) {
      instruction.type = static_cast<ValueType>(constant.value);
    }
    return fmt::format("({}{})", info(constant.opcode).spelling, immediate(instruction));
  }

  void print_elements(size_t index) {
    const ElementSegment& segment = module_.elements[index];
    text_ += fmt::format("  (elem (;{};)", index);
    if (segment.mode == SegmentMode::Active) {
      text_ += fmt::format(" (table {}) {}", segment.table, expression(segment.start));
    } else if (segment.mode == SegmentMode::Declarative) {
      text_ += " declare";
    }
    const bool has_only_functions = segment.type == ValueType::FuncRef &&
                                    std::ranges::all_of(segment.items, [](const auto& item) {
                                      return item.opcode == Opcode::RefFunc;
                                    });
    text_.append(" ").append(has_only_functions ? "func" : spelling(segment.type));
    for (const ConstantExpression& item : segment.items) {
      text_ += " " + (has_only_functions ? function(item.value) : expression(item));
    }
    text_ += ")\n";
  }

  void print_data(size_t index) {
    const DataSegment& segment = module_.data[index];
    text_ += fmt::format("  (data (;{};)", index);
    if (segment.mode == SegmentMode::Active) {
      text_ += " " + expression(segment.start);
    }
    const std::string_view bytes = as_text(module_.bytes_of(segment.contents));
    for (size_t offset = 0; offset < bytes.size(); offset += data_bytes_per_line) {
      text_ += fmt::format("{}\"{}\"", bytes.size() > data_bytes_per_line ? "\n    " : " ",
                           escaped(bytes.substr(offset, data_bytes_per_line)));
    }
    text_ += ")";
    print_relocations("\n    ;; ", segment.contents);
    text_ += "\n";
  }

  const Module& module_;
  std::vector<Symbol> symbols_;
  std::vector<Relocation> relocations_;
  std::vector<std::string> names_;
  std::string text_;
};

}  // namespace

std::string print_text(const Module& module, bool relocations) {
  return Printer(module, relocations).print();
}

std::string list_sections(const Module& module) {
  constexpr std::string_view names[] = {"",       "type",   "import",    "function", "table",
                                        "memory", "global", "export",    "start",    "element",
                                        "code",   "data",   "data count"};
  std::string text = ";; offset   size     section\n";
  for (const Section& section : module.sections) {
    text += fmt::format(";; {:08x} {:08x} {}{}\n", section.contents.offset, section.contents.size,
                        names[to_index(section.id)], escaped(section.name));
  }
  return text;
}

std::string list_symbols(const Module& module) {
  constexpr std::string_view kinds[] = {"func", "data", "global", "section", "tag", "table"};
  std::string text;
  const auto add_line = [&](std::string_view kind, std::string_view state, std::string_view name) {
    text += fmt::format(";; {:7} {:14} {}\n", kind, state, escaped(name));
  };
  for (const Symbol& symbol : read_symbols(module)) {
    std::string state = symbol.has(SymbolFlag::Weak) ? "weak " : "";
    if (symbol.has(SymbolFlag::Undefined)) {
      state += "undefined";
    } else {
      state += symbol.has(SymbolFlag::Local) ? "local" : "defined";
    }
    add_line(kinds[to_index(symbol.kind)], state, symbol.name);
  }
  if (text.empty()) {
    for (const Import& import : module.imports) {
      add_line(spelling(import.kind), "import", import.module + "." + import.name);
    }
    for (const Export& entry : module.exports) {
      add_line(spelling(entry.kind), "export", entry.name);
    }
  }
  return text;
}

std::string list_relocations(const Module& module) {
  const std::vector<Symbol> symbols = read_symbols(module);
  std::string text;
  for (const Relocation& relocation : read_relocations(module)) {
    text += fmt::format(";; {:08x} {}\n", relocation.offset, describe(relocation, symbols));
  }
  return text;
}

}  // namespace kit::obj::wasm
