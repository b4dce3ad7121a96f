// `.debug_line`: from each address to a file, line and column.
#pragma once

#include "kit/debug/dwarf.h"

namespace kit::debug {

/// File N of the table is the module's `FileId` N, and file 0 is the main source.
SectionContents write_line_table(const ir::Module& module, const CodeMap& code);

}  // namespace kit::debug
