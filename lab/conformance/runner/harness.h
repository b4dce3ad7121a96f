// Turns a table into programs, and reads what they print.
//
// Each case is computed in several forms, and its results are written to standard output as bytes.
// The comparison happens outside the lane, so that a wrong `cmp` cannot hide a wrong result.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lab/conformance/runner/table.h"
#include "lab/differential/process/words.h"

namespace lab::spec {

/// How the operands reach the op, and the result leaves it.
struct Form {
  std::string name;
  /// Bit N is set if operand N is a constant. The others are loaded.
  unsigned constants = 0;
  /// If not `None`, a narrow operand is cut from an i64 whose other bits are noise, and a narrow
  /// result is extended to i64. That shows up code that trusts the rest of a register.
  kit::ir::Extension extension = kit::ir::Extension::None;
};

/// A batch in one form.
struct Run {
  const Batch* batch = nullptr;
  Form form;
  /// The cases in the order of their results. Those with the same constants are together.
  std::vector<uint32_t> order;
  /// The bytes that each operand and each result takes.
  size_t field_size = 0;
  size_t output_offset = 0;
};

/// One program. It refers to its table.
struct Harness {
  kit::ir::Tape tape;
  std::vector<Run> runs;
  /// The kind of trap that it must end in, or empty.
  std::string trap;
};

/// One for all the cases that give values, and one for each form of each case that traps.
std::vector<Harness> make_harnesses(const Table& table);

/// Which of its rows' functions a program calls.
enum class Calls : uint8_t {
  Every,
  /// The one whose number is the 32 bits of standard input.
  Chosen,
  /// Each in a fork. The output is the 32-bit status that `waitpid` gives for each.
  Forked,
};

/// All those that trap, in their order, as one program.
kit::ir::Tape make_trap_program(const Table& table, Calls calls);

struct Findings {
  size_t right_count = 0;
  /// `LINE: what is wrong`, for the first wrong case of each run.
  Words wrong;
  /// The first run whose results are not all there.
  const Run* unfinished = nullptr;
};

Findings compare_output(const Harness& harness, std::string_view output);

/// `LINE: operation (form)`.
std::string describe(const Run& run);

}  // namespace lab::spec
