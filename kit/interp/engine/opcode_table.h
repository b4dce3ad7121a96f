// Numbers the opcodes at compile time: first each operation in each of its forms, then the fused
// sequences. Only the dispatchers and opcodes.cpp include this, since it is slow to evaluate.
#pragma once

#include <array>
#include <cstddef>
#include <initializer_list>
#include <string_view>

#include "kit/interp/engine/bytecode.h"

namespace kit::interp::table {

inline constexpr const char* operation_forms[] = {
#define KIT_FORMS(name, forms, ...) forms,
    KIT_INTERP_OPERATIONS(KIT_FORMS)
#undef KIT_FORMS
};

/// Visits every way to give `step` its forms from `operand` on. `words` is the rest of its row.
template <typename Visitor>
constexpr void visit_forms(Step step, size_t operand, const char* words, bool latest_taken,
                           Visitor& visit) {
  if (*words == '\0') {
    visit(step);
    return;
  }
  const char* end = words;
  while (*end != '\0' && *end != ' ') {
    ++end;
  }
  for (const char* letter = words; letter != end; ++letter) {
    const auto form = static_cast<Form>(*letter);
    if (!(latest_taken && is_latest(form))) {
      step.forms[operand] = form;
      visit_forms(step, operand + 1, *end == ' ' ? end + 1 : end, latest_taken || is_latest(form),
                  visit);
    }
  }
}

template <typename Visitor>
constexpr void visit_single_steps(Visitor visit) {
  Operation operation{};
  for (const char* forms : operation_forms) {
    visit_forms(Step{operation}, 0, forms, false, visit);
    operation = operation + 1;
  }
}

inline constexpr size_t single_count = [] {
  size_t count = 0;
  visit_single_steps([&](Step /*step*/) { ++count; });
  return count;
}();

inline constexpr std::array<Step, single_count> single_steps = [] {
  std::array<Step, single_count> steps{};
  size_t count = 0;
  visit_single_steps([&](Step step) { steps[count++] = step; });
  return steps;
}();

/// A step as the list of fused sequences spells it: a letter for each form, and `>` if transient.
struct Spelling {
  Operation operation;
  std::string_view letters;
};

constexpr Sequence fuse(std::initializer_list<Spelling> spellings) {
  Sequence sequence;
  for (const Spelling& spelling : spellings) {
    Step& step = sequence.steps[sequence.length++];
    step.operation = spelling.operation;
    step.transient = spelling.letters.ends_with('>');
    for (size_t index = 0; index + step.transient < spelling.letters.size(); ++index) {
      step.forms[index] = static_cast<Form>(spelling.letters[index]);
    }
  }
  return sequence;
}

using enum Operation;

inline constexpr Sequence fused_sequences[] = {
#include "kit/interp/engine/fused_sequences.inc"
};

inline constexpr size_t opcode_count = single_count + std::size(fused_sequences);

}  // namespace kit::interp::table
