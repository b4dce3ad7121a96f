#include "kit/codegen/emitter.h"

#include <algorithm>
#include <string>

#include "kit/codegen/debug_tables.h"

namespace kit::codegen {

namespace {

/// A chain of branches can each push the next out of range. After this many rounds, every branch
/// is sized for a distance with room to spare, which ends that at once.
constexpr unsigned exact_rounds = 8;
constexpr int64_t spare_room_factor = 8;

}  // namespace

void Emitter::relocate(obj::RelocationKind kind, obj::SymbolId symbol, int64_t addend,
                       uint32_t bytes_ahead) {
  relocations_.push_back({here(), {bytes_ahead, addend, symbol, kind}});
}

obj::SymbolId Emitter::symbol_here() {
  obj::Object& object = objects_.object();
  const std::string name = ".Lhere" + std::to_string(object.symbols.limit());
  const obj::SymbolId symbol =
      object.symbols.add({.name = object.arena.copy(name), .binding = obj::Binding::Local});
  symbols_.push_back({here(), symbol});
  return symbol;
}

Address Emitter::jump_table(std::span<const Label> targets) {
  ir::Module& module = objects_.module();
  std::vector<ir::DataRelocation> pointers;
  pointers.reserve(targets.size());
  for (const Label target : targets) {
    pointers.push_back({.offset = pointers.size() * module.pointer_size(),
                        .label = static_cast<ir::LabelId>(target)});
  }
  const std::string name = "jump_table." + std::to_string(objects_.object().symbols.limit());
  const ir::SymbolId table = module.intern_symbol(name, ir::SymbolKind::Data);
  module.symbol(table).linkage = ir::Linkage::Internal;
  label_data_.push_back({.symbol = table,
                         .alignment = module.pointer_size(),
                         .size = targets.size() * module.pointer_size(),
                         .read_only = true,
                         .relocations = label_data_arena_.copy<ir::DataRelocation>(pointers)});
  return objects_.address_of(table, 0);
}

void Emitter::define_label_data(const ir::DataDefinition& data,
                                const IdVector<ir::LabelId, Label>& labels) {
  const std::span<ir::DataRelocation> pointers = label_data_arena_.copy(data.relocations);
  for (ir::DataRelocation& pointer : pointers) {
    pointer.label = static_cast<ir::LabelId>(labels[pointer.label]);
  }
  label_data_.push_back(data);
  label_data_.back().bytes = label_data_arena_.copy(data.bytes);
  label_data_.back().relocations = pointers;
}

void Emitter::begin_prefix() {
  has_prefix_ = true;
  prefix_start_ = here();
  rules_before_prefix_ = rules_.size();
}

int64_t Emitter::distance_of(uint32_t gap_index) const {
  const Gap& gap = gaps_[gap_index];
  return int64_t{expanded(labels_[gap.target])} - expanded({gap.offset, gap_index});
}

void Emitter::size_gaps() {
  const BranchEncoder& encoder = objects_.backend().branches;
  gap_bytes_before_.assign(gaps_.size() + 1, 0);
  bool grew = true;
  for (unsigned round = 0; grew; ++round) {
    grew = round == 0;
    for (uint32_t index = 0; index < gaps_.size(); ++index) {
      Gap& gap = gaps_[index];
      if (gap.target != Label::None) {
        const int64_t factor = round < exact_rounds ? 1 : spare_room_factor;
        const unsigned size = encoder.size(gap.code, round == 0 ? 0 : distance_of(index) * factor);
        grew |= size > gap.size;
        gap.size = std::max(gap.size, size);
      }
    }
    uint32_t total = 0;
    for (uint32_t index = 0; index < gaps_.size(); ++index) {
      Gap& gap = gaps_[index];
      if (gap.target == Label::None) {
        gap.size =
            static_cast<uint32_t>(align_up(gap.offset + total, gap.code)) - (gap.offset + total);
      }
      total += gap.size;
      gap_bytes_before_[index + 1] = total;
    }
  }
}

void Emitter::write_code(uint8_t* output) const {
  const BranchEncoder& encoder = objects_.backend().branches;
  uint32_t copied = 0;
  for (uint32_t index = 0; index < gaps_.size(); ++index) {
    const Gap& gap = gaps_[index];
    output = std::copy(bytes_.data() + copied, bytes_.data() + gap.offset, output);
    copied = gap.offset;
    if (gap.target == Label::None) {
      encoder.write_padding({output, gap.size});
    } else {
      encoder.write(gap.code, distance_of(index), {output, gap.size});
    }
    output += gap.size;
  }
  std::copy(bytes_.data() + copied, bytes_.data() + size_, output);
}

void Emitter::end_function(const ir::FunctionDescriptor& function, uint32_t alignment) {
  size_gaps();
  const uint32_t size = expanded(here());
  const uint32_t body_size = has_prefix_ ? expanded(prefix_start_) : size;
  const auto in_function = [&](Position position) {
    const uint32_t offset = expanded(position);
    return has_prefix_ && offset >= body_size ? offset - body_size : offset + size - body_size;
  };

  const obj::SectionId code = objects_.code_section(function.symbol);
  const uint64_t previous_end = objects_.align(code, objects_.backend().instruction_alignment);
  const uint64_t start = objects_.align(code, std::max(alignment, function.alignment));
  obj::Section& section = objects_.object().sections[code];
  // Zeros here would put a disassembler out of step.
  objects_.backend().branches.write_padding(std::span(section.bytes).subspan(previous_end));
  section.bytes.resize(start + size);
  uint8_t* const output = section.bytes.data() + start;
  write_code(output);
  std::rotate(output, output + body_size, output + size);

  for (auto [position, relocation] : relocations_) {
    relocation.offset += start + in_function(position);
    section.relocations.push_back(relocation);
  }
  for (const auto [position, symbol] : symbols_) {
    objects_.object().symbols[symbol].section = code;
    objects_.object().symbols[symbol].value = start + in_function(position);
  }
  // A rule follows its instruction, so one at the very end of the body is still the body's.
  const size_t body_rules = has_prefix_ ? rules_before_prefix_ : rules_.size();
  for (size_t count = 0; count < rules_.size(); ++count) {
    const size_t index = (body_rules + count) % rules_.size();
    final_rules_.push_back(rules_[index].thing);
    final_rules_.back().code_offset =
        expanded(rules_[index].position) + (index < body_rules ? size : 0) - body_size;
  }
  objects_.define_function(function, code, start, size, final_rules_);
  if (DebugTables* tables = objects_.debug_tables()) {
    std::vector<debug::LineRow> marks;
    for (const auto [position, location] : locations_) {
      if (expanded(position) < body_size) {
        marks.push_back({in_function(position), location});
      }
    }
    tables->add_function(function, code, start, size, marks);
    locations_.clear();
  }

  if (!label_data_.empty()) {
    std::vector<uint64_t> offsets(labels_.limit());
    for (const Label label : labels_.ids()) {
      offsets[to_index(label)] = start + in_function(labels_[label]);
    }
    for (const ir::DataDefinition& data : label_data_) {
      objects_.define_data(data, {code, offsets});
    }
  }
  reset();
}

void Emitter::reset() {
  size_ = 0;
  has_prefix_ = false;
  labels_.clear();
  gaps_.clear();
  relocations_.clear();
  symbols_.clear();
  rules_.clear();
  final_rules_.clear();
  label_data_.clear();
  label_data_arena_.reset();
}

}  // namespace kit::codegen
