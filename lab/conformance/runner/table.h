// A table of operands and expected results. docs/conformance.md has the syntax.
#pragma once

#include <string>
#include <vector>

#include "kit/abi/target.h"
#include "kit/ir/tape.h"

namespace lab::spec {

using kit::UInt128;
using kit::ir::Type;

/// What a row applies: an op at one choice of types, or a call of one of the file's functions.
struct Operation {
  /// The heading and the types, for messages.
  std::string name;
  /// With no operands.
  kit::ir::Instruction instruction;
  kit::ir::SymbolId callee = kit::ir::SymbolId::None;
  std::vector<Type> sources;
  std::vector<Type> results;
};

/// The cases of one row at one choice of types. A value has no bits beyond its type's.
struct Batch {
  Operation operation;
  uint32_t line = 0;
  size_t case_count = 0;
  /// Those of each case in turn.
  std::vector<UInt128> operands;
  std::vector<UInt128> expected;
  /// If not empty, there is one case, and it ends in this kind of trap.
  std::string trap;
  /// Too many cases to write each out with constants.
  bool is_exhaustive = false;
  /// The row has no result for this target.
  bool is_skipped = false;
};

struct Table {
  /// The functions that rows call; empty for a table of ops.
  kit::ir::Tape tape;
  std::vector<Batch> batches;
};

/// One table, or one for each type that the file gives `$T`. Throws a `Failure` at a mistake, which
/// includes a row that disagrees with exact arithmetic.
std::vector<Table> load_tables(const std::string& path, const kit::abi::Target& target);

/// One table with the functions and rows of them all, which spares each lane a build for each.
/// There is one or more. Throws a `Failure` if two define the same symbol that is not internal.
Table join_tables(const std::string& path, std::vector<Table> tables);

/// `op` at each choice of types that the op table allows. None if it does more than compute.
std::vector<Operation> operations_of(const kit::ir::Instruction& instruction);

}  // namespace lab::spec
