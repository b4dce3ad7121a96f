// Cuts assembly text into statements, without their comments.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace kit::assembly {

struct Statement {
  std::string_view text;
  uint32_t line;
  uint32_t column;
};

/// Blanks out the comments of `text`, which the statements then point into.
std::vector<Statement> split_statements(std::string& text, std::string_view comment);

}  // namespace kit::assembly
