#include "lab/differential/reduce/pass.h"
#include "lab/differential/text.h"

namespace lab::reduce {
namespace {

std::string remove_lines(std::string_view text, Window& window) {
  std::string kept;
  for (const std::string_view line : split_lines(text)) {
    if (!window.takes_next()) {
      kept += line;
    }
  }
  return kept;
}

}  // namespace

std::span<const Pass> line_passes() {
  static constexpr Pass passes[] = {{remove_lines, true}};
  return passes;
}

}  // namespace lab::reduce
