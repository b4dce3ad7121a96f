// The checks that hold for all of a function's code, whether or not it can be reached.
#include <fmt/core.h>

#include "kit/stackvm/check/stages.h"
#include "kit/support/bits.h"
#include "kit/support/diagnostic.h"

namespace kit::stackvm {

namespace {

void check_index(int64_t index, size_t count, std::string_view what) {
  if (!is_index(index, count)) {
    fail(fmt::format("there is no {} {}", what, index));
  }
}

uint32_t slot_of(const Function& function, int64_t variable) {
  if (variable >= 0) {
    check_index(variable, function.parameter_count, "parameter");
    return variable;
  }
  if (!is_index(~variable, function.definition->locals.size())) {
    fail(fmt::format("there is no local {}", variable));
  }
  return function.parameter_count + ~variable;
}

void resolve_immediates(const Function& function, Step& step) {
  const OpcodeInfo& row = info(step.instruction.opcode);
  const int64_t first = step.instruction.immediates[0];
  switch (row.immediates) {
    case Immediates::Integer:
      if (!fits_signed(first, bit_width(row.result))) {
        fail(fmt::format("{} does not fit", first));
      }
      break;
    case Immediates::String:
      check_index(first, function.unit->strings.size(), "string");
      step.subject = function.unit->strings[first];
      break;
    case Immediates::Local:
      step.subject = slot_of(function, first);
      break;
    case Immediates::Block:
    case Immediates::TwoBlocks:
      for (size_t index = 0; index < count_of(row.immediates); ++index) {
        check_index(step.instruction.immediates[index], function.definition->block_offsets.size(),
                    "block");
      }
      break;
    case Immediates::Own:
    case Immediates::Foreign:
      step.subject =
          function.unit->resolve(reference_in(step.instruction), named_by(row.operation));
      break;
    default:
      break;
  }
}

}  // namespace

void decode(Function& function) {
  const std::vector<uint8_t>& code = function.definition->code;
  if (code.empty()) {
    fail_in(function, 0, 0, "the function has no code");
  }
  for (std::span<const uint8_t> rest = code; !rest.empty();) {
    const auto offset = static_cast<uint32_t>(code.size() - rest.size());
    const auto index = static_cast<uint32_t>(function.steps.size());
    try {
      function.steps.push_back({take_instruction(rest), offset});
      resolve_immediates(function, function.steps.back());
    } catch (const Failure& failure) {
      fail_in(function, index, offset, failure.what());
    }
    function.step_of_offset.resize(code.size() - rest.size(), index);
  }
  function.steps[0].starts_block = true;
  for (const int64_t offset : function.definition->block_offsets) {
    if (!is_index(offset, code.size()) ||
        function.steps[function.step_of_offset[offset]].offset != offset) {
      fail_in(
          function, SIZE_MAX, offset,
          fmt::format("block {} starts where no instruction does", function.step_of_block.size()));
    }
    function.step_of_block.push_back(function.step_of_offset[offset]);
    function.steps[function.step_of_block.back()].starts_block = true;
  }
}

std::vector<uint32_t> successors(const Types& types, const Function& function, const Step& step) {
  const auto first = static_cast<uint32_t>(step.instruction.immediates[0]);
  switch (step.operation()) {
    case Operation::BranchIf:
    case Operation::CastAndBranch:
      return {first, static_cast<uint32_t>(step.instruction.immediates[1])};
    case Operation::BranchToLabel:
      return types[function.stacks[step.stack].type].blocks;
    case Operation::Throw:
    case Operation::Return:
      return {};
    default:
      return {first};
  }
}

}  // namespace kit::stackvm
