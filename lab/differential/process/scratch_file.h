// A text as a file of its own, for as long as a tool needs to read it.
#pragma once

#include <string>
#include <string_view>

#include "lab/differential/process/descriptor.h"

namespace lab {

/// Where scratch folders are made: `TMPDIR` as an absolute path, or else /tmp.
std::string scratch_parent();

/// It lies in a new scratch folder. Stop signals wait until both are removed.
class ScratchFile {
 public:
  ScratchFile(std::string_view name, std::string_view text);
  ~ScratchFile();

  const std::string& path() const { return path_; }

 private:
  HeldSignals stop_;
  std::string folder_;
  std::string path_;
};

}  // namespace lab
