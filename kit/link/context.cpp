#include "kit/link/context.h"

#include <algorithm>

#include "kit/support/diagnostic.h"

namespace kit::link {

namespace {

using obj::SectionKind;

struct SyntheticForm {
  Synthetic which;
  std::string_view name;
  SectionKind kind;
  uint32_t alignment;
  /// 0 for that of its kind.
  uint32_t type = 0;
  uint32_t entry_size = 0;
  Synthetic link = Synthetic::None;
};

constexpr SyntheticForm synthetic_forms[] = {
    {Synthetic::Interpreter, ".interp", SectionKind::ReadOnly, 1},
    {Synthetic::Hash, ".gnu.hash", SectionKind::ReadOnly, 8, SHT_GNU_HASH, 0,
     Synthetic::DynamicSymbols},
    {Synthetic::DynamicSymbols, ".dynsym", SectionKind::ReadOnly, 8, SHT_DYNSYM, sizeof(Elf64_Sym),
     Synthetic::DynamicNames},
    {Synthetic::DynamicNames, ".dynstr", SectionKind::ReadOnly, 1, SHT_STRTAB},
    {Synthetic::Versions, ".gnu.version", SectionKind::ReadOnly, 2, SHT_GNU_versym,
     sizeof(Elf64_Versym), Synthetic::DynamicSymbols},
    {Synthetic::VersionDefinitions, ".gnu.version_d", SectionKind::ReadOnly, 4, SHT_GNU_verdef, 0,
     Synthetic::DynamicNames},
    {Synthetic::VersionNeeds, ".gnu.version_r", SectionKind::ReadOnly, 4, SHT_GNU_verneed, 0,
     Synthetic::DynamicNames},
    {Synthetic::Relocations, ".rela.dyn", SectionKind::ReadOnly, 8, SHT_RELA, sizeof(Elf64_Rela),
     Synthetic::DynamicSymbols},
    {Synthetic::SlotRelocations, ".rela.plt", SectionKind::ReadOnly, 8, SHT_RELA,
     sizeof(Elf64_Rela), Synthetic::DynamicSymbols},
    {Synthetic::UnwindIndex, ".eh_frame_hdr", SectionKind::ReadOnly, 4},
    {Synthetic::Stubs, ".plt", SectionKind::Code, 16},
    {Synthetic::ThreadZeros, ".tbss", SectionKind::ThreadZero, 1},
    {Synthetic::Dynamic, ".dynamic", SectionKind::Data, 8, SHT_DYNAMIC, sizeof(Elf64_Dyn),
     Synthetic::DynamicNames},
    {Synthetic::Got, ".got", SectionKind::Data, 8},
    {Synthetic::Slots, ".got.plt", SectionKind::Data, 8},
    {Synthetic::Zeros, ".bss", SectionKind::Zero, 1},
};

std::unique_ptr<InputFile> make_synthetic_file() {
  auto file = std::make_unique<InputFile>();
  file->name = "the linker";
  file->object.sections.resize(std::size(synthetic_forms) + 1);
  file->sections.resize(std::size(synthetic_forms) + 1);
  for (const SyntheticForm& form : synthetic_forms) {
    const auto id = static_cast<obj::SectionId>(form.which);
    file->object.sections[id] = {.name = form.name, .kind = form.kind, .alignment = form.alignment};
    file->sections[id] = {.data = &file->object.sections[id], .file = file.get(), .is_live = true};
  }
  return file;
}

/// The value of the dynamic section's entry with this tag, or 0.
uint64_t fixed_entry(const Context& context, int64_t tag) {
  const auto found = std::ranges::find(context.fixed_dynamic_entries, tag, &Elf64_Dyn::d_tag);
  return found == context.fixed_dynamic_entries.end() ? 0 : found->d_un.d_val;
}

}  // namespace

const Cpu& cpu_for(abi::Architecture architecture) {
  for (const Cpu* cpu : all_cpus) {
    if (cpu->architecture == architecture) {
      return *cpu;
    }
  }
  fail_unsupported("linking for this target");
}

uint64_t InputSection::reserve_zeros(uint64_t size, uint64_t alignment) {
  const uint64_t offset = align_up(data->zero_size, alignment);
  data->zero_size = offset + size;
  data->alignment = std::max<uint64_t>(data->alignment, alignment);
  return offset;
}

Context::Context(const Options& link_options)
    : options(link_options),
      cpu(cpu_for(options.architecture)),
      relocations(obj::relocation_table(options.architecture)) {
  files.push_back(make_synthetic_file());
}

bool Context::is_dynamic() const {
  return is_position_independent() ||
         std::ranges::any_of(shared_files, [](const auto& file) { return file->is_needed; });
}

const OutputSection* Context::find_output(std::string_view name) const {
  for (const auto& output : outputs) {
    if (output->name == name) {
      return output.get();
    }
  }
  return nullptr;
}

uint64_t Context::stub_address(const Symbol& symbol) const {
  return section(Synthetic::Stubs).address + symbol.stub * cpu.stub_code.size();
}

uint64_t Context::address_of(const Symbol& symbol) const {
  return symbol.has_canonical_stub ? stub_address(symbol) : symbol.own_address();
}

uint64_t Context::block_offset(const Symbol& symbol) const {
  // An undefined weak symbol, or none at all, stands for the start of the block.
  return symbol.is_in_image() ? symbol.own_address() - thread_block.start : 0;
}

uint64_t Context::thread_offset(const Symbol& symbol) const {
  return thread_block.start + block_offset(symbol) - cpu.thread_pointer(thread_block);
}

uint64_t Context::module_offset(const Symbol& symbol) const {
  return block_offset(symbol) - cpu.module_offset_bias;
}

void describe_synthetic_outputs(Context& context) {
  for (const SyntheticForm& form : synthetic_forms) {
    OutputSection* output = context.section(form.which).output;
    if (output == nullptr || form.type == 0) {
      continue;
    }
    const OutputSection* linked = context.section(form.link).output;
    Elf64_Shdr& header = output->header;
    header.sh_type = form.type;
    header.sh_entsize = form.entry_size;
    header.sh_link = linked != nullptr ? linked->index : 0;
    if (form.type == SHT_DYNSYM) {
      // The index of the first global symbol.
      header.sh_info = 1;
    } else if (form.type == SHT_GNU_verdef) {
      header.sh_info = fixed_entry(context, DT_VERDEFNUM);
    } else if (form.type == SHT_GNU_verneed) {
      header.sh_info = fixed_entry(context, DT_VERNEEDNUM);
    }
  }
}

std::string describe_place(const InputSection& section, uint64_t offset) {
  const InputFile& file = *section.file;
  std::string_view holder = section.data->name;
  for (const obj::SymbolId id : file.symbols.ids()) {
    const Symbol& symbol = *file.symbols[id];
    if (symbol.section == &section && offset - symbol.value < symbol.size && !symbol.name.empty()) {
      holder = symbol.name;
    }
  }
  return file.name + " (in " + std::string(holder) + ")";
}

void fail_on_any(std::span<const std::string> problems) {
  if (problems.empty()) {
    return;
  }
  std::string message = problems.front();
  for (const std::string& problem :
       problems.first(std::min(problems.size(), problem_limit)).subspan(1)) {
    message.append("\n").append(problem);
  }
  if (problems.size() > problem_limit) {
    message += "\nand " + std::to_string(problems.size() - problem_limit) + " more";
  }
  fail(message);
}

}  // namespace kit::link
