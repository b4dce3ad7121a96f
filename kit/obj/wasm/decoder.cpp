// Decodes the sections of a binary module. A function bears the name of what it reads.
#include <fmt/core.h>

#include <algorithm>

#include "kit/obj/wasm/module.h"
#include "kit/obj/wasm/reader.h"
#include "kit/support/diagnostic.h"
#include "kit/support/id.h"

namespace kit::obj::wasm {
namespace {

constexpr SectionId section_order[] = {
    SectionId::Type,    SectionId::Import,    SectionId::Function, SectionId::Table,
    SectionId::Memory,  SectionId::Global,    SectionId::Export,   SectionId::Start,
    SectionId::Element, SectionId::DataCount, SectionId::Code,     SectionId::Data,
};
constexpr uint8_t tag_section = 13;
constexpr uint8_t function_names_subsection = 1;
/// Where a module has its version, a component has this.
constexpr uint32_t component_version = 0x1'000d;

enum LimitFlags : uint8_t { HasMaximum = 1, Shared = 2, Wide = 4 };
enum SegmentFlags : uint8_t { NotActive = 1, HasIndexOrDeclares = 2, HasExpressions = 4 };

std::vector<ValueType> value_types(Reader& reader) {
  std::vector<ValueType> types(reader.count());
  for (ValueType& type : types) {
    type = reader.value_type();
  }
  return types;
}

FunctionType function_type(Reader& reader) {
  if (const uint8_t tag = reader.byte(); tag != function_type_tag) {
    reader.malformed(reader.offset() - 1, fmt::format("{:#04x} starts no function type", tag));
  }
  FunctionType type;
  type.parameters = value_types(reader);
  type.results = value_types(reader);
  return type;
}

Limits limits(Reader& reader, ExternalKind kind) {
  const uint32_t start = reader.offset();
  const uint8_t flags = reader.byte();
  if (flags > HasMaximum) {
    // No proposal has a shared memory without a maximum.
    if (kind == ExternalKind::Memory && flags != Shared && flags <= (HasMaximum | Shared | Wide)) {
      reader.unsupported(start, (flags & Wide) != 0 ? "memory64" : "threads");
    }
    reader.malformed(start, fmt::format("{:#04x} is not a kind of limits", flags));
  }
  Limits result;
  result.minimum = reader.u32();
  if (flags == HasMaximum) {
    result.maximum = reader.u32();
  }
  return result;
}

Function function(Reader& reader) {
  Function result;
  result.offset = reader.offset();
  result.type = reader.u32();
  return result;
}

Table table(Reader& reader) {
  const uint32_t offset = reader.offset();
  const ValueType type = reader.reference_type();
  return {type, limits(reader, ExternalKind::Table), offset};
}

Memory memory(Reader& reader) {
  const uint32_t offset = reader.offset();
  return {limits(reader, ExternalKind::Memory), offset};
}

Global global_type(Reader& reader) {
  Global result;
  result.type = reader.value_type();
  const uint8_t mutability = reader.byte();
  if (mutability > 1) {
    reader.malformed(reader.offset() - 1, "a global's mutability is neither 0 nor 1");
  }
  result.is_mutable = mutability == 1;
  return result;
}

ConstantExpression constant_expression(Reader& reader) {
  ConstantExpression result;
  result.offset = reader.offset();
  for (uint32_t depth = 0;; ++result.instruction_count) {
    const Instruction instruction = reader.instruction();
    if (instruction.opcode == Opcode::End && depth-- == 0) {
      return result;
    }
    depth += info(instruction.opcode).immediate == Immediate::BlockType ? 1 : 0;
    if (result.instruction_count == 0) {
      result.opcode = instruction.opcode;
      result.value =
          instruction.type ? to_index(*instruction.type) : instruction.bits | instruction.first;
    }
  }
}

Global global(Reader& reader) {
  Global result = global_type(reader);
  result.initial = constant_expression(reader);
  return result;
}

ExternalKind external_kind(Reader& reader) {
  const uint8_t kind = reader.byte();
  if (kind > to_index(ExternalKind::Global)) {
    reader.malformed(reader.offset() - 1,
                     fmt::format("{:#04x} is not a kind of import or export", kind));
  }
  return static_cast<ExternalKind>(kind);
}

Export export_entry(Reader& reader) {
  Export result;
  result.offset = reader.offset();
  result.name = reader.name();
  result.kind = external_kind(reader);
  result.index = reader.u32();
  return result;
}

ElementSegment element_segment(Reader& reader) {
  ElementSegment segment;
  segment.offset = reader.offset();
  const uint32_t flags = reader.u32();
  if (flags > (NotActive | HasIndexOrDeclares | HasExpressions)) {
    reader.malformed(segment.offset, fmt::format("{} is not a kind of element segment", flags));
  }
  if ((flags & NotActive) == 0) {
    segment.table = (flags & HasIndexOrDeclares) != 0 ? reader.u32() : 0;
    segment.start = constant_expression(reader);
  } else {
    segment.mode =
        (flags & HasIndexOrDeclares) != 0 ? SegmentMode::Declarative : SegmentMode::Passive;
  }
  if ((flags & (NotActive | HasIndexOrDeclares)) != 0) {
    if ((flags & HasExpressions) != 0) {
      segment.type = reader.reference_type();
    } else if (reader.byte() != 0) {
      reader.malformed(reader.offset() - 1, "an element kind must be 0");
    }
  }
  for (uint32_t left = reader.count(); left != 0; --left) {
    const uint32_t offset = reader.offset();
    segment.items.push_back((flags & HasExpressions) != 0
                                ? constant_expression(reader)
                                : ConstantExpression{Opcode::RefFunc, reader.u32(), 1, offset});
  }
  return segment;
}

DataSegment data_segment(Reader& reader) {
  DataSegment segment;
  segment.offset = reader.offset();
  const uint32_t flags = reader.u32();
  if (flags > HasIndexOrDeclares) {
    reader.malformed(segment.offset, fmt::format("{} is not a kind of data segment", flags));
  }
  if (flags == NotActive) {
    segment.mode = SegmentMode::Passive;
  } else {
    segment.memory = flags == HasIndexOrDeclares ? reader.u32() : 0;
    segment.start = constant_expression(reader);
  }
  segment.contents = reader.take(reader.count());
  return segment;
}

template <typename Item>
void append_each(Reader& reader, std::vector<Item>& items, Item (*read)(Reader&)) {
  for (uint32_t left = reader.count(); left != 0; --left) {
    items.push_back(read(reader));
  }
}

class Decoder {
 public:
  explicit Decoder(Module& module)
      : module_(module), file_(module, {0, static_cast<uint32_t>(module.bytes.size())}) {}

  void run() {
    header();
    while (!file_.at_end()) {
      section();
    }
    if (!has_code_) {
      check_body_count(0, file_.offset());
    }
    if (module_.data_count && *module_.data_count != module_.data.size()) {
      file_.malformed(file_.offset(),
                      fmt::format("the data count section promises {} segments, and there are {}",
                                  *module_.data_count, module_.data.size()));
    }
    for (const Section& custom : module_.sections) {
      if (custom.name == "name") {
        names(Reader(module_, custom.contents));
      }
    }
  }

 private:
  void header() {
    if (!is_module(module_.bytes)) {
      file_.malformed(0,
                      file_.at_end() ? "the file is empty" : "the file does not start with \\0asm");
    }
    file_.take(magic.size());
    const uint64_t version = file_.fixed(4);
    if (version == component_version) {
      file_.unsupported(magic.size(), "component model");
    }
    if (version != binary_version) {
      file_.malformed(magic.size(), fmt::format("unknown binary version {}", version));
    }
  }

  void check_order(uint8_t id, uint32_t start) {
    if (id == tag_section) {
      file_.unsupported(start, "exception handling");
    }
    const SectionId* place = std::ranges::find(section_order, static_cast<SectionId>(id));
    if (place == std::end(section_order)) {
      file_.malformed(start, fmt::format("{} is not a section id", id));
    }
    if (place < next_section_) {
      file_.malformed(start, fmt::format("section {} is repeated or out of order", id));
    }
    next_section_ = place + 1;
  }

  void section() {
    const uint32_t start = file_.offset();
    const uint8_t id = file_.byte();
    if (id != to_index(SectionId::Custom)) {
      check_order(id, start);
    }
    Reader reader(module_, file_.take(file_.count()));
    Section& entry = module_.sections.emplace_back();
    entry.id = static_cast<SectionId>(id);
    if (entry.id == SectionId::Custom) {
      entry.name = reader.name();
    }
    entry.contents = reader.rest();
    contents(entry.id, reader);
    if (!reader.at_end()) {
      reader.malformed(reader.offset(), "section size mismatch: bytes are left over");
    }
  }

  void contents(SectionId id, Reader& reader) {
    switch (id) {
      case SectionId::Custom:
        reader.take(reader.rest().size);
        return;
      case SectionId::Type:
        return append_each(reader, module_.types, function_type);
      case SectionId::Import:
        for (uint32_t left = reader.count(); left != 0; --left) {
          import_entry(reader);
        }
        return;
      case SectionId::Function:
        return append_each(reader, module_.functions, function);
      case SectionId::Table:
        return append_each(reader, module_.tables, table);
      case SectionId::Memory:
        return append_each(reader, module_.memories, memory);
      case SectionId::Global:
        return append_each(reader, module_.globals, global);
      case SectionId::Export:
        return append_each(reader, module_.exports, export_entry);
      case SectionId::Start:
        module_.start_offset = reader.offset();
        module_.start = reader.u32();
        return;
      case SectionId::Element:
        return append_each(reader, module_.elements, element_segment);
      case SectionId::Code:
        return bodies(reader);
      case SectionId::Data:
        return append_each(reader, module_.data, data_segment);
      case SectionId::DataCount:
        module_.data_count = reader.u32();
        return;
    }
  }

  void import_entry(Reader& reader) {
    Import& entry = module_.imports.emplace_back();
    entry.offset = reader.offset();
    entry.module = reader.name();
    entry.name = reader.name();
    entry.kind = external_kind(reader);
    entry.index = module_.import_counts[to_index(entry.kind)]++;
    switch (entry.kind) {
      case ExternalKind::Function:
        return module_.functions.push_back(function(reader));
      case ExternalKind::Table:
        return module_.tables.push_back(table(reader));
      case ExternalKind::Memory:
        return module_.memories.push_back(memory(reader));
      case ExternalKind::Global:
        return module_.globals.push_back(global_type(reader));
    }
  }

  void check_body_count(uint32_t count, uint32_t at) const {
    const size_t declared = module_.functions.size() - module_.imported(ExternalKind::Function);
    if (count != declared) {
      file_.malformed(at,
                      fmt::format("{} functions are declared, and {} have code", declared, count));
    }
  }

  void bodies(Reader& section_reader) {
    has_code_ = true;
    const uint32_t start = section_reader.offset();
    check_body_count(section_reader.count(), start);
    const uint32_t first = module_.imported(ExternalKind::Function);
    for (Function& defined : std::span(module_.functions).subspan(first)) {
      Reader reader(module_, section_reader.take(section_reader.count()));
      uint64_t total = 0;
      for (uint32_t left = reader.count(); left != 0; --left) {
        const uint32_t count = reader.u32();
        defined.locals.push_back({count, reader.value_type()});
        total += count;
      }
      if (total > UINT32_MAX) {
        reader.malformed(reader.offset(), "too many locals");
      }
      defined.code = reader.rest();
    }
  }

  void names(Reader subsections) {
    try {
      while (!subsections.at_end()) {
        const uint8_t id = subsections.byte();
        Reader reader(module_, subsections.take(subsections.count()));
        if (id == function_names_subsection) {
          function_names(reader);
        }
      }
    } catch (const Failure&) {
      // The standard forbids a custom section to make a module malformed.
      return;
    }
  }

  void function_names(Reader& reader) {
    for (uint32_t left = reader.count(); left != 0; --left) {
      const uint32_t index = reader.u32();
      std::string name = reader.name();
      if (index < module_.functions.size()) {
        module_.functions[index].name = std::move(name);
      }
    }
  }

  Module& module_;
  Reader file_;
  const SectionId* next_section_ = section_order;
  bool has_code_ = false;
};

}  // namespace

Module decode(std::span<const uint8_t> bytes, std::string path) {
  Module module;
  module.path = std::move(path);
  if (bytes.size() > INT32_MAX) {
    reject(module, Defect::Unsupported, INT32_MAX, "a module of over 2 GiB");
  }
  module.bytes.assign(bytes.begin(), bytes.end());
  Decoder(module).run();
  return module;
}

}  // namespace kit::obj::wasm
