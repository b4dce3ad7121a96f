#include "lab/conformance/runner/coverage.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "lab/conformance/runner/table.h"

namespace lab::spec {

namespace {

namespace ir = kit::ir;
using Names = std::set<std::string>;

/// The op with its variant, and the op with each of its flags.
void add_features(const ir::Instruction& instruction, Names& names) {
  const ir::OpInfo& row = info(instruction.op);
  const std::span<const std::string_view> variants = variant_spellings(row.format.variant);
  names.insert(variants.empty()
                   ? std::string(row.spelling)
                   : fmt::format("{} {}", row.spelling, variants[instruction.variant]));
  for (size_t flag = 0; flag < ir::flag_spellings().size(); ++flag) {
    if (instruction.flags.has(static_cast<ir::Flag>(flag))) {
      names.insert(fmt::format("{} {}", row.spelling, ir::flag_spellings()[flag]));
    }
  }
}

void add_called_code(const ir::Tape& tape, std::vector<ir::SymbolId> pending, Names& names) {
  std::set<ir::SymbolId> reached;
  while (!pending.empty()) {
    const ir::SymbolId symbol = pending.back();
    pending.pop_back();
    const auto function =
        std::find_if(tape.functions.begin(), tape.functions.end(),
                     [&](const ir::Function& each) { return each.descriptor.symbol == symbol; });
    if (function == tape.functions.end() || !reached.insert(symbol).second) {
      continue;
    }
    pending.insert(pending.end(), function->callees.begin(), function->callees.end());
    for (const ir::Instruction& instruction : function->instructions) {
      add_features(instruction, names);
    }
  }
}

Names required_names() {
  Names names;
  for (unsigned op = 0; op < ir::op_count; ++op) {
    const ir::OpInfo& row = ir::op_infos[op];
    const size_t variant_count = std::max<size_t>(variant_spellings(row.format.variant).size(), 1);
    for (size_t variant = 0; variant < variant_count; ++variant) {
      const ir::Instruction instruction{.op = static_cast<ir::Op>(op),
                                        .variant = static_cast<uint8_t>(variant),
                                        .flags = row.allowed_flags};
      add_features(instruction, names);
      for (const Operation& operation : operations_of(instruction)) {
        names.insert(operation.name);
      }
    }
  }
  return names;
}

}  // namespace

Words missing_rows(const Words& paths) {
  Names covered;
  for (const std::string& path : paths) {
    for (const Table& table : load_tables(path, kit::abi::host_target())) {
      std::vector<ir::SymbolId> callees;
      for (const Batch& batch : table.batches) {
        covered.insert(batch.operation.name);
        add_features(batch.operation.instruction, covered);
        callees.push_back(batch.operation.callee);
      }
      add_called_code(table.tape, callees, covered);
    }
  }
  Words missing;
  for (const std::string& name : required_names()) {
    if (!covered.contains(name)) {
      missing.push_back(name);
    }
  }
  return missing;
}

}  // namespace lab::spec
