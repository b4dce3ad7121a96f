// Appends instructions to a listing, and gives their operands the cheapest forms that they allow.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "kit/interp/engine/opcodes.h"
#include "kit/interp/lower/code.h"

namespace kit::interp {

class StepWriter {
 public:
  /// The register whose value a latest result is, and the step that gave it.
  struct LatestResult {
    int64_t offset = -1;
    uint32_t producer = 0;
  };
  using LatestResults = std::array<LatestResult, value_kind_count>;

  /// Scratch registers start at `scratch_offset`.
  StepWriter(Listing& listing, int64_t scratch_offset)
      : listing_(listing), scratch_offset_(scratch_offset) {}

  void write(Instruction instruction);
  /// Makes copies that all read before any writes.
  void write_copies(std::span<const Copy> copies);

  /// What is known of the latest results after the last step.
  LatestResults latest;

 private:
  Operand scratch(size_t number) const { return Operand::at(scratch_offset_ + number * word_size); }
  bool is_latest(const Instruction& instruction, size_t operand) const;
  void mirror_if_better(Instruction& instruction) const;
  void load_immediates(Instruction& instruction);
  void choose_forms(PlacedStep& placed);
  void note_result(const Instruction& instruction);
  void move(Operand to, Operand from);

  Listing& listing_;
  int64_t scratch_offset_;
  SourceLocation location_;
};

}  // namespace kit::interp
