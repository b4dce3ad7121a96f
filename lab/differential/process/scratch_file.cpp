#include "lab/differential/process/scratch_file.h"

#include <unistd.h>

#include <cstdlib>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/differential/process/words.h"

namespace lab {

std::string scratch_parent() {
  const char* base = std::getenv("TMPDIR");
  return absolute_path(base != nullptr && *base != '\0' ? base : "/tmp");
}

ScratchFile::ScratchFile(std::string_view name, std::string_view text) : stop_(stop_signals) {
  const std::string parent = scratch_parent();
  folder_ = parent + "/kit-XXXXXX";
  if (mkdtemp(folder_.data()) == nullptr) {
    fail_system("make a scratch folder in " + parent);
  }
  path_ = folder_ + "/" + std::string(name);
  try {
    kit::write_file(path_, text);
  } catch (const kit::Failure&) {
    rmdir(folder_.c_str());
    throw;
  }
}

ScratchFile::~ScratchFile() {
  unlink(path_.c_str());
  rmdir(folder_.c_str());
}

}  // namespace lab
