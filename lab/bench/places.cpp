#include "lab/bench/places.h"

#include <algorithm>
#include <filesystem>

#include "kit/support/diagnostic.h"

namespace lab::bench {

std::string source_folder() {
  const std::filesystem::path installed =
      std::filesystem::path(kit_command()).parent_path().parent_path() / "share/kit";
  return std::filesystem::exists(installed / "corpora") ? installed.string() : KIT_SOURCE_FOLDER;
}

std::string default_workload_folder() {
  return source_folder() + "/corpora/bench";
}

std::string kit_command() {
  return std::filesystem::read_symlink("/proc/self/exe").replace_filename("kit");
}

Words list_workloads(const std::string& folder) {
  Words paths;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(absolute_path(folder), error)) {
    if (entry.path().extension() == ".c") {
      paths.push_back(entry.path());
    }
  }
  if (paths.empty()) {
    kit::fail("there are no C files in '" + folder + "'");
  }
  std::ranges::sort(paths);
  return paths;
}

}  // namespace lab::bench
