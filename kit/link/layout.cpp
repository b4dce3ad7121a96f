// Gathers input sections into output sections, and those into segments.
//
// There are up to four loaded segments: constants (with the headers), code, data that is constant
// once relocated, and variables. Each starts on a page of its own in memory, at the same offset in
// that page as it has in the file, so the file needs no padding between them.
#include <tsl/robin_map.h>

#include <algorithm>
#include <array>

#include "kit/link/context.h"
#include "kit/obj/elf/format.h"
#include "kit/support/diagnostic.h"

namespace kit::link {

namespace {

using obj::SectionKind;

/// The order of the output sections.
enum class Rank : uint8_t {
  Interpreter,
  Note,
  Constants,
  Unwind,
  Code,
  ThreadData,
  ThreadZero,
  RelocatedConstants,
  Data,
  Zero,
  Metadata,
};

struct LoadedRange {
  Rank first;
  Rank last;
  uint32_t flags;
};

constexpr LoadedRange loaded_ranges[] = {
    {Rank::Interpreter, Rank::Unwind, PF_R},
    {Rank::Code, Rank::Code, PF_R | PF_X},
    {Rank::ThreadData, Rank::RelocatedConstants, PF_R | PF_W},
    {Rank::Data, Rank::Zero, PF_R | PF_W},
};

/// The loader rounds the end of what it protects down to a page, which is at least this large.
constexpr uint64_t smallest_page_size = 4096;
constexpr uint64_t largest_file_size = uint64_t{1} << 32;
constexpr uint64_t largest_address = uint64_t{1} << 47;

struct Family {
  SectionKind kind;
  std::string_view name;
  /// Empty to take every section of the kind; else the name itself, or with a dot and any suffix.
  std::string_view stem = {};
};

constexpr Family families[] = {
    {SectionKind::Code, ".text", ".text"},
    {SectionKind::ReadOnly, ".rodata", ".rodata"},
    {SectionKind::ReadOnly, ".rodata", ".srodata"},
    {SectionKind::ReadOnly, ".gcc_except_table", ".gcc_except_table"},
    {SectionKind::Data, ".gcc_except_table", ".gcc_except_table"},
    {SectionKind::Data, ".data.rel.ro", ".data.rel.ro"},
    {SectionKind::Data, ".data", ".data"},
    {SectionKind::Data, ".data", ".sdata"},
    {SectionKind::Zero, ".bss", ".bss"},
    {SectionKind::Zero, ".bss", ".sbss"},
    {SectionKind::ThreadData, ".tdata"},
    {SectionKind::ThreadZero, ".tbss"},
    {SectionKind::EarlyConstructors, ".preinit_array"},
    {SectionKind::Constructors, ".init_array"},
    {SectionKind::Destructors, ".fini_array"},
    {SectionKind::Unwind, ".eh_frame"},
};

std::string_view output_name(const obj::Section& section) {
  for (const Family& family : families) {
    if (family.kind == section.kind && section.name.starts_with(family.stem)) {
      const std::string_view suffix = section.name.substr(family.stem.size());
      if (family.stem.empty() || suffix.empty() || suffix.front() == '.') {
        return family.name;
      }
    }
  }
  return section.name;
}

Rank rank_of(const OutputSection& output) {
  constexpr std::string_view relocated_constants[] = {".data.rel.ro", ".dynamic", ".got",
                                                      ".got.plt"};
  switch (output.kind) {
    case SectionKind::Note:
      return Rank::Note;
    case SectionKind::ReadOnly:
      return output.name == ".interp" ? Rank::Interpreter : Rank::Constants;
    case SectionKind::Unwind:
      return Rank::Unwind;
    case SectionKind::Code:
      return Rank::Code;
    case SectionKind::ThreadData:
      return Rank::ThreadData;
    case SectionKind::ThreadZero:
      return Rank::ThreadZero;
    case SectionKind::Data:
      return std::ranges::count(relocated_constants, output.name) != 0 ? Rank::RelocatedConstants
                                                                       : Rank::Data;
    case SectionKind::Zero:
      return Rank::Zero;
    case SectionKind::Metadata:
      return Rank::Metadata;
    default:
      return Rank::RelocatedConstants;
  }
}

/// Sections of one name share an output section if they are of one kind, or all plain data.
SectionKind sharing_class(SectionKind kind) {
  return kind == SectionKind::ReadOnly || kind == SectionKind::Zero ? SectionKind::Data : kind;
}

class Layout {
 public:
  explicit Layout(Context& context) : context_(context) {}

  void run() {
    gather();
    for (const auto& output : context_.outputs) {
      place_members(*output);
    }
    describe_synthetic_outputs(context_);
    context_.base_address = context_.is_position_independent() ? 0 : context_.cpu.base_address;
    // How many segments there are does not depend on any address.
    make_segments();
    assign_addresses();
    make_segments();
  }

 private:
  using Outputs = std::span<const std::unique_ptr<OutputSection>>;

  void gather();
  void place_members(OutputSection& output);
  Outputs outputs_in(Rank first, Rank last) const;
  static uint64_t segment_alignment(Outputs outputs);
  void assign(OutputSection& output, uint64_t& address, uint64_t& offset);
  void assign_addresses();
  Elf64_Phdr& add_segment(uint32_t type, uint32_t flags, Outputs outputs);
  void add_segment_for(uint32_t type, uint32_t flags, Synthetic which);
  void make_load_segments();
  void make_segments();

  Context& context_;
  /// Of the file header and the segment headers.
  uint64_t headers_size_ = 0;
};

void Layout::gather() {
  std::array<tsl::robin_map<std::string_view, OutputSection*>, to_index(SectionKind::Metadata) + 1>
      by_name;
  auto& outputs = context_.outputs;
  context_.for_each_section([&](InputSection& section) {
    const obj::Section& data = *section.data;
    // An empty section of zeros may hold a common symbol of no size.
    if (section.file == context_.files.front().get() && data.size() == 0 &&
        data.kind != SectionKind::Zero) {
      return;
    }
    const std::string_view name = output_name(data);
    OutputSection*& output = by_name[to_index(sharing_class(data.kind))][name];
    if (output == nullptr) {
      output = outputs.emplace_back(std::make_unique<OutputSection>(OutputSection{name, data.kind}))
                   .get();
    } else if (output->kind != data.kind) {
      output->kind = SectionKind::Data;
    }
    output->members.push_back(&section);
    section.output = output;
  });
  if (outputs.size() + symbol_section_count >= SHN_LORESERVE) {
    fail_unsupported("an output with " + std::to_string(outputs.size()) + " sections");
  }
  std::ranges::stable_sort(outputs, {}, [](const auto& output) { return rank_of(*output); });
  for (size_t index = 0; index < outputs.size(); ++index) {
    outputs[index]->index = index + 1;
  }
}

/// Leaves each member's offset in its `address`.
void Layout::place_members(OutputSection& output) {
  if (output.kind == SectionKind::Constructors || output.kind == SectionKind::Destructors) {
    std::ranges::stable_sort(output.members, {}, [](const InputSection* member) {
      return obj::constructor_priority(*member->data);
    });
  }
  Elf64_Shdr& header = output.header = obj::elf::make_section_header(output.kind);
  for (InputSection* member : output.members) {
    member->address = align_up(header.sh_size, member->data->alignment);
    header.sh_size = member->address + member->data->size();
    header.sh_addralign = std::max<uint64_t>(header.sh_addralign, member->data->alignment);
    if (header.sh_size > largest_address) {
      fail("the section '" + std::string(output.name) + "' is too large");
    }
  }
}

Layout::Outputs Layout::outputs_in(Rank first, Rank last) const {
  const auto rank = [](const auto& output) { return rank_of(*output); };
  return {std::ranges::lower_bound(context_.outputs, first, {}, rank),
          std::ranges::upper_bound(context_.outputs, last, {}, rank)};
}

uint64_t Layout::segment_alignment(Outputs outputs) {
  uint64_t alignment = 1;
  for (const auto& output : outputs) {
    alignment = std::max(alignment, output->header.sh_addralign);
  }
  return alignment;
}

void Layout::assign(OutputSection& output, uint64_t& address, uint64_t& offset) {
  Elf64_Shdr& header = output.header;
  header.sh_addr = align_up(address, header.sh_addralign);
  header.sh_offset = offset + (header.sh_addr - address);
  for (InputSection* member : output.members) {
    member->address += header.sh_addr;
  }
  // Zeroed thread-locals exist only in each thread's block, and take no room in the image.
  address = output.kind == SectionKind::ThreadZero ? header.sh_addr : output.end();
  if (output.kind != SectionKind::Zero) {
    offset = header.sh_offset + (address - header.sh_addr);
  }
  if (offset > largest_file_size || address > largest_address) {
    fail("the output is too large, at the section '" + std::string(output.name) + "'");
  }
}

void Layout::assign_addresses() {
  // A block starts at its strictest alignment, so that offsets in it are aligned in every thread.
  const Outputs thread_outputs = outputs_in(Rank::ThreadData, Rank::ThreadZero);
  if (!thread_outputs.empty()) {
    thread_outputs.front()->header.sh_addralign = segment_alignment(thread_outputs);
  }
  uint64_t offset = headers_size_;
  uint64_t address = 0;
  for (const LoadedRange& range : loaded_ranges) {
    const Outputs outputs = outputs_in(range.first, range.last);
    const uint64_t page = std::max(context_.cpu.page_size, segment_alignment(outputs));
    if (&range == loaded_ranges) {
      context_.base_address = align_up(context_.base_address, page);
      address = context_.base_address + offset;
    } else if (!outputs.empty()) {
      offset = align_up(offset, outputs.front()->header.sh_addralign);
      address = align_up(address, page) + offset % page;
    }
    for (const auto& output : outputs) {
      assign(*output, address, offset);
    }
  }
  for (const auto& output : outputs_in(Rank::Metadata, Rank::Metadata)) {
    offset = align_up(offset, output->header.sh_addralign);
    address = 0;
    assign(*output, address, offset);
  }
  context_.contents_size = offset;
}

/// `outputs` is not empty.
Elf64_Phdr& Layout::add_segment(uint32_t type, uint32_t flags, Outputs outputs) {
  const Elf64_Shdr& first = outputs.front()->header;
  Elf64_Phdr segment = {.p_type = type,
                        .p_flags = flags,
                        .p_offset = first.sh_offset,
                        .p_vaddr = first.sh_addr,
                        .p_paddr = first.sh_addr,
                        .p_align = segment_alignment(outputs)};
  for (const auto& output : outputs) {
    if (output->kind != SectionKind::ThreadZero || type == PT_TLS) {
      segment.p_memsz = output->end() - first.sh_addr;
    }
    if (output->header.sh_type != SHT_NOBITS) {
      segment.p_filesz = segment.p_memsz;
    }
  }
  return context_.segments.emplace_back(segment);
}

void Layout::add_segment_for(uint32_t type, uint32_t flags, Synthetic which) {
  if (const OutputSection* output = context_.section(which).output) {
    add_segment(type, flags, Outputs(context_.outputs).subspan(output->index - 1, 1));
  }
}

void Layout::make_load_segments() {
  for (const LoadedRange& range : loaded_ranges) {
    const Outputs outputs = outputs_in(range.first, range.last);
    if (&range == loaded_ranges) {
      const uint64_t base = context_.base_address;
      const uint64_t size = outputs.empty() ? headers_size_ : outputs.back()->end() - base;
      context_.segments.push_back({PT_LOAD, range.flags, 0, base, base, size, size});
    } else if (!outputs.empty()) {
      add_segment(PT_LOAD, range.flags, outputs);
    } else {
      continue;
    }
    context_.segments.back().p_align = std::max(context_.cpu.page_size, segment_alignment(outputs));
  }
}

void Layout::make_segments() {
  std::vector<Elf64_Phdr>& segments = context_.segments;
  segments.clear();
  if (context_.section(Synthetic::Interpreter).output != nullptr) {
    const uint64_t address = context_.base_address + sizeof(Elf64_Ehdr);
    const uint64_t size = headers_size_ - sizeof(Elf64_Ehdr);
    segments.push_back(
        {PT_PHDR, PF_R, sizeof(Elf64_Ehdr), address, address, size, size, alignof(Elf64_Phdr)});
    add_segment_for(PT_INTERP, PF_R, Synthetic::Interpreter);
  }
  make_load_segments();
  add_segment_for(PT_DYNAMIC, PF_R | PF_W, Synthetic::Dynamic);
  for (const auto& note : outputs_in(Rank::Note, Rank::Note)) {
    add_segment(PT_NOTE, PF_R, {&note, 1});
  }
  if (const Outputs outputs = outputs_in(Rank::ThreadData, Rank::ThreadZero); !outputs.empty()) {
    const Elf64_Phdr& segment = add_segment(PT_TLS, PF_R, outputs);
    context_.thread_block = {segment.p_vaddr, segment.p_memsz, segment.p_align};
  }
  add_segment_for(PT_GNU_EH_FRAME, PF_R, Synthetic::UnwindIndex);

  const bool runs_on_stack = context_.options.executable_stack ||
                             std::ranges::any_of(context_.files, [](const auto& file) {
                               return file->object.needs_executable_stack;
                             });
  segments.push_back({PT_GNU_STACK, PF_R | PF_W | (runs_on_stack ? PF_X : 0U)});
  // There is always a GOT to protect.
  Elf64_Phdr& relro =
      add_segment(PT_GNU_RELRO, PF_R, outputs_in(Rank::ThreadData, Rank::RelocatedConstants));
  relro.p_memsz = align_up(relro.p_vaddr + relro.p_memsz, smallest_page_size) - relro.p_vaddr;
  relro.p_align = 1;
  headers_size_ = sizeof(Elf64_Ehdr) + segments.size() * sizeof(Elf64_Phdr);
}

}  // namespace

void lay_out(Context& context) {
  Layout(context).run();
}

}  // namespace kit::link
