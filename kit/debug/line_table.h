// `.debug_line`: from each address to a file, line and column.
#pragma once

#include "kit/debug/dwarf.h"

namespace kit::debug {

/// The table's numbers for files: 0 for the main source, then the module's others in order.
class FileNumbers {
 public:
  explicit FileNumbers(const ir::Module& module);

  uint32_t operator[](FileId file) const {
    const uint32_t index = to_index(file);
    return index == main_ ? 0 : index - (index > main_ ? 1 : 0);
  }

 private:
  /// Past the end if no location names the main source.
  uint32_t main_ = 1;
};

SectionContents write_line_table(const ir::Module& module, const CodeMap& code);

}  // namespace kit::debug
