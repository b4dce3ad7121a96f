#include "lab/fuzz/tape/statistics.h"

#include <fmt/core.h>

#include "lab/differential/text.h"

namespace lab::fuzz {

namespace {

namespace ir = kit::ir;
using ir::Type;

constexpr Type columns[] = {
    Type::Void, Type::I1,  Type::I8,  Type::I16,  Type::I32, Type::I64,           Type::I128,
    Type::F32,  Type::F64, Type::F80, Type::F128, Type::Ptr, Type::FirstAggregate};

std::string_view heading(Type type) {
  return ir::is_aggregate(type) ? "agg" : ir::spelling(type);
}

/// Whether a well-formed instruction can have this main type.
bool is_possible(ir::Op op, Type type) {
  const ir::OpInfo& info = ir::info(op);
  if (info.main_types.empty()) {
    return type == Type::Void;
  }
  if (!info.main_types.has(type)) {
    return false;
  }
  const ir::WidthRule rule = info.format.width_rule;
  for (const Type second : columns) {
    if (info.second_types.has(second) &&
        ((rule == ir::WidthRule::Wider && ir::bit_width(type) > ir::bit_width(second)) ||
         (rule == ir::WidthRule::Narrower && ir::bit_width(type) < ir::bit_width(second)))) {
      return true;
    }
  }
  return rule != ir::WidthRule::Wider && rule != ir::WidthRule::Narrower;
}

}  // namespace

std::vector<std::string> never_executed(const reference::OpCounts& counts) {
  std::vector<std::string> pairs;
  for (unsigned index = 0; index < ir::op_count; ++index) {
    const auto op = static_cast<ir::Op>(index);
    const std::string_view name = ir::info(op).spelling;
    for (const Type type : columns) {
      if (counts[index][kit::to_index(type)] == 0 && is_possible(op, type)) {
        pairs.push_back(type == Type::Void ? std::string(name)
                                           : fmt::format("{}.{}", name, heading(type)));
      }
    }
  }
  return pairs;
}

std::string render_counts(const reference::OpCounts& counts) {
  std::string table = fmt::format("{:16}", "executed");
  for (const Type type : columns) {
    table += fmt::format(" {:>7}", heading(type));
  }
  for (unsigned index = 0; index < ir::op_count; ++index) {
    if (counts[index] == reference::OpCounts::value_type{}) {
      continue;
    }
    table += fmt::format("\n{:16}", ir::op_infos[index].spelling);
    for (const Type type : columns) {
      const uint64_t count = counts[index][kit::to_index(type)];
      table += fmt::format(" {:>7}", count != 0 ? std::to_string(count) : ".");
    }
  }
  return table + "\nnever executed: " + join(never_executed(counts), " ") + "\n";
}

}  // namespace lab::fuzz
