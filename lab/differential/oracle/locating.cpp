#include "lab/differential/oracle/locating.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace lab {
namespace {

namespace ir = kit::ir;

/// File, line and column. Unlike a `SourceLocation`, it means the same in two tapes.
using Place = std::tuple<std::string_view, uint32_t, uint32_t>;

Place place_of(const ir::Tape& tape, kit::SourceLocation location) {
  const auto& files = tape.module.files();
  return {files.contains(location.file) ? files[location.file] : "", location.line,
          location.column};
}

Cause cause_at(const Place& place) {
  const auto& [file, line, column] = place;
  return {.file = std::string(file), .line = line, .column = column};
}

bool is_system_header(const Place& place) {
  return std::get<0>(place).starts_with("/usr/");
}

/// What an instruction does, without the numbers of locals, labels and symbols, which any change
/// upsets.
std::string summarize(const ir::Instruction& instruction) {
  std::string summary = std::to_string(kit::to_index(instruction.op));
  for (const ir::Operand& operand : instruction.operands) {
    const bool is_scalar = !ir::is_aggregate(operand.type());
    summary += ' ';
    summary += is_scalar ? ir::spelling(operand.type()) : "aggregate";
    summary += operand.is_immediate() ? std::to_string(operand.value()) : "";
  }
  return summary + ';';
}

std::map<Place, std::string> summarize(const ir::Tape& tape) {
  std::map<Place, std::string> summaries;
  for (const ir::Function& function : tape.functions) {
    for (const ir::Instruction& instruction : function.instructions) {
      summaries[place_of(tape, instruction.location)] += summarize(instruction);
    }
  }
  for (const ir::DataDefinition& data : tape.data) {
    summaries[place_of(tape, data.location)].append(data.bytes.begin(), data.bytes.end());
  }
  return summaries;
}

/// In order, with the user's own files first.
std::vector<Place> changed_places(const ir::Tape& base, const ir::Tape& varied) {
  auto other = summarize(varied);
  std::vector<Place> changed;
  for (const auto& [place, summary] : summarize(base)) {
    if (std::get<1>(place) != 0 && other[place] != summary) {
      changed.push_back(place);
    }
  }
  std::stable_partition(changed.begin(), changed.end(),
                        [](const Place& place) { return !is_system_header(place); });
  return changed;
}

bool extends_byte(const ir::Instruction& instruction) {
  return (instruction.op == ir::Op::Sext || instruction.op == ir::Op::Zext) &&
         instruction.operands[1].type() == ir::Type::I8;
}

/// A copy of `base` in which bytes are extended the other way at the sorted `places`.
ir::Tape with_other_extensions(const ir::Tape& base, std::vector<Place> places) {
  std::sort(places.begin(), places.end());
  ir::Tape hybrid = ir::clone(base);
  for (ir::Function& function : hybrid.functions) {
    for (ir::Instruction& instruction : function.instructions) {
      if (extends_byte(instruction) &&
          std::binary_search(places.begin(), places.end(), place_of(base, instruction.location))) {
        instruction.op = instruction.op == ir::Op::Sext ? ir::Op::Zext : ir::Op::Sext;
      }
    }
  }
  return hybrid;
}

/// Those of `places` at which a byte is extended.
std::vector<Place> places_with_extensions(const ir::Tape& tape, std::vector<Place> places) {
  std::vector<Place> extending;
  for (const ir::Function& function : tape.functions) {
    for (const ir::Instruction& instruction : function.instructions) {
      if (extends_byte(instruction)) {
        extending.push_back(place_of(tape, instruction.location));
      }
    }
  }
  std::sort(extending.begin(), extending.end());
  std::erase_if(places, [&](const Place& place) {
    return !std::binary_search(extending.begin(), extending.end(), place);
  });
  return places;
}

}  // namespace

uint64_t bisect(uint64_t low, uint64_t high, Callback<bool(uint64_t)> holds) {
  while (high - low > 1) {
    const uint64_t middle = low + (high - low) / 2;
    (holds(middle) ? high : low) = middle;
  }
  return high;
}

Cause locate_difference(const ir::Tape& base, const ir::Tape& varied,
                        Callback<bool(ir::Tape&)> changes_result) {
  const std::vector<Place> changed = changed_places(base, varied);
  // Most places that read a char are harmless, so these are tested. A changed constant or type
  // cannot be tried alone, and the first is taken.
  const std::vector<Place> extending = places_with_extensions(base, changed);
  const auto first_places_matter = [&](uint64_t count) {
    const auto end = extending.begin() + static_cast<ptrdiff_t>(count);
    ir::Tape hybrid = with_other_extensions(base, {extending.begin(), end});
    return changes_result(hybrid);
  };
  if (!extending.empty() && first_places_matter(extending.size())) {
    return cause_at(extending[bisect(0, extending.size(), first_places_matter) - 1]);
  }
  const auto other = std::find_if(changed.begin(), changed.end(), [&](const Place& place) {
    return std::find(extending.begin(), extending.end(), place) == extending.end();
  });
  return other != changed.end() ? cause_at(*other) : Cause{};
}

Cause locate_order(const ir::Tape& base, const ir::Tape& reversed,
                   Callback<bool(uint32_t)> changes_result) {
  uint32_t last_line = 0;
  const auto summaries = summarize(base);
  for (const auto& [place, summary] : summaries) {
    last_line = std::max(last_line, std::get<1>(place));
  }
  const auto line = static_cast<uint32_t>(
      bisect(0, last_line, [&](uint64_t through) { return changes_result(through); }));
  // The limit applies to every file, so the line is that of the first one with code there.
  Cause found;
  for (const auto& [place, summary] : summarize(reversed)) {
    if (std::get<1>(place) == line && found.line == 0 && !is_system_header(place)) {
      found = cause_at({std::get<0>(place), line, 0});
    }
  }
  return found;
}

}  // namespace lab
