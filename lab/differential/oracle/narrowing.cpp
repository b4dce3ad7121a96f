#include "lab/differential/oracle/narrowing.h"

#include <elf.h>
#include <fmt/core.h>

#include <algorithm>

#include "kit/arch/rv64/isa.h"
#include "kit/arch/rv64/syntax/syntax.h"
#include "kit/obj/bytes.h"
#include "kit/support/file.h"
#include "lab/differential/instruction_sequences.h"
#include "lab/differential/oracle/grouping.h"
#include "lab/differential/process/scratch_file.h"
#include "lab/differential/text.h"

namespace lab {
namespace {

namespace rv64 = kit::arch::rv64;
using Bytes = std::vector<uint8_t>;
using sequences::Bounds;
using sequences::Header;

constexpr uint8_t first_argument = 10;
constexpr uint8_t syscall_number = 17;
constexpr int32_t exit_syscall = 93;

class Addresses final : public kit::assembly::Symbolizer {
 public:
  explicit Addresses(uint64_t address) : address_(address) {}

  bool is_for_reassembly() const override { return false; }
  const kit::obj::Relocation* relocation(unsigned /*offset*/) override { return nullptr; }
  std::string expression(const kit::obj::Relocation& /*relocation*/, int64_t /*bias*/) override {
    return {};
  }
  std::string place(int64_t distance) override { return fmt::format("{:#x}", address_ + distance); }

 private:
  uint64_t address_;
};

constexpr rv64::Instruction exit_code[] = {
    {.form = rv64::Form::Addi, .rd = first_argument},
    {.form = rv64::Form::Addi, .rd = syscall_number, .immediate = exit_syscall},
    {.form = rv64::Form::Ecall}};

std::optional<Bounds> find_sequence(const Bytes& file, size_t index) {
  const size_t place = sequences::header_offset + sizeof(Header) + index * sizeof(Bounds);
  if (file.size() < place + sizeof(Bounds)) {
    return std::nullopt;
  }
  const auto header = kit::obj::load<Header>(&file[sequences::header_offset]);
  const auto bounds = kit::obj::load<Bounds>(&file[place]);
  const bool is_sound = header.mark == Header().mark && header.version == Header::present_version &&
                        index < header.count && bounds.body_start <= bounds.body_end &&
                        bounds.body_end + uint64_t{rv64::full_size} <= bounds.end &&
                        bounds.end + std::size(exit_code) * rv64::full_size <= file.size();
  return is_sound ? std::optional(bounds) : std::nullopt;
}

/// A program that runs only this sequence, with its body cut off at `cut`.
Bytes shortened(Bytes file, const Bounds& bounds, uint32_t cut) {
  kit::obj::store(&file[offsetof(Elf64_Ehdr, e_entry)], sequences::load_address + bounds.start);
  const uint16_t no_op = *rv64::compress({.form = rv64::Form::Addi});
  for (uint32_t offset = cut; offset < bounds.body_end; offset += sizeof no_op) {
    kit::obj::store(&file[offset], no_op);
  }
  for (size_t index = 0; index < std::size(exit_code); ++index) {
    kit::obj::store(&file[bounds.end + index * rv64::full_size], *rv64::encode(exit_code[index]));
  }
  return file;
}

std::string name_of_word(size_t index) {
  if (index < sequences::integer_words) {
    return fmt::format("x{}", index + 1);
  }
  if (index < sequences::integer_words + sequences::float_words) {
    return fmt::format("f{}", index - sequences::integer_words);
  }
  return index < sequences::register_words
             ? "fcsr"
             : fmt::format("memory word {}", index - sequences::register_words);
}

std::string describe_difference(const Outcome& wrong, const Outcome& right) {
  const size_t index = common_prefix(wrong.output, right.output) / sequences::printed_word_size;
  const size_t start = index * sequences::printed_word_size;
  if (start + sequences::printed_word_size > std::min(wrong.output.size(), right.output.size())) {
    return "the program ends in another way";
  }
  const auto word = [&](const Outcome& outcome) {
    return escape(outcome.output.substr(start, sequences::printed_word_size - 1));
  };
  return fmt::format("{} is 0x{}, not 0x{}", name_of_word(index), word(wrong), word(right));
}

std::string describe_instruction(const Bytes& file, uint32_t offset) {
  const uint64_t address = sequences::load_address + offset;
  Addresses addresses(address);
  std::string text = rv64::disassemble(std::span(file).subspan(offset), addresses).text;
  std::ranges::replace(text, '\t', ' ');
  return fmt::format("'{}' at {:#x}", text, address);
}

}  // namespace

std::optional<Cause> narrow_to_instruction(const Trial& trial, const Run& suspect,
                                           const Run& other) {
  const std::string text = kit::read_file(trial.program().path);
  const Bytes file(text.begin(), text.end());
  const std::string& output = other.outcome.output;
  const std::optional<Bounds> bounds =
      find_sequence(file, line_index_at(output, common_prefix(output, suspect.outcome.output)));
  if (!bounds) {
    return std::nullopt;
  }
  // A later instruction may hide a difference, so halving could miss the first.
  for (uint32_t last = 0, cut = bounds->body_start; cut <= bounds->body_end;) {
    const ScratchFile probe("probe.elf", kit::as_text(shortened(file, *bounds, cut)));
    const Program program{.language = Language::Elf, .path = probe.path()};
    const Task task{.limits = trial.settings().limits};
    std::array runs{Run{suspect.lane, task}, Run{other.lane, task}};
    Trial(program, trial.settings()).perform(runs);
    if (!is_alike(runs[0].outcome, runs[1].outcome)) {
      if (last == 0) {
        return std::nullopt;
      }
      return Cause{"instruction",
                   fmt::format("{} first differs from {} after {}: {}", suspect.lane->name(),
                               other.lane->name(), describe_instruction(file, last),
                               describe_difference(runs[0].outcome, runs[1].outcome))};
    }
    last = cut;
    cut += rv64::instruction_size(file[cut]);
  }
  return std::nullopt;
}

}  // namespace lab
