// A place in a source file, small enough to stamp on every token and instruction.
#pragma once

#include <cstdint>

namespace kit {

/// Names a file in the table of whoever made the location.
enum class FileId : uint16_t { None };

/// Lines and columns count from 1; 0 is unknown. A column past 65,535 is stored as 65,535.
struct SourceLocation {
  uint32_t line = 0;
  uint16_t column = 0;
  FileId file = FileId::None;

  bool operator==(const SourceLocation&) const = default;
};

}  // namespace kit
