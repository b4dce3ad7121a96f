#include "lab/fuzz/campaign/folders.h"

#include <dirent.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <climits>

#include "kit/support/diagnostic.h"
#include "lab/differential/process/scratch_file.h"

namespace lab::fuzz {

void make_folders(const std::string& path) {
  for (size_t end = 0; end != std::string::npos;) {
    end = path.find('/', end + 1);
    const std::string folder = path.substr(0, end);
    if (mkdir(folder.c_str(), 0777) != 0 && !is_folder(folder)) {
      fail_system("make the folder " + folder);
    }
  }
}

Words files_in(const std::string& folder) {
  Words names;
  DIR* listing = opendir(folder.c_str());
  if (listing == nullptr) {
    return names;
  }
  while (const dirent* entry = readdir(listing)) {
    if (is_file(folder + "/" + entry->d_name)) {
      names.emplace_back(entry->d_name);
    }
  }
  closedir(listing);
  std::ranges::sort(names);
  return names;
}

std::string own_executable() {
  char path[PATH_MAX];
  const ssize_t size = readlink("/proc/self/exe", path, sizeof path);
  if (size < 0) {
    fail_system("find kit-fuzz itself");
  }
  return {path, static_cast<size_t>(size)};
}

void require_scratch_space() {
  // The files of the tool that failed are gone by now, so a full disk shows a little room.
  constexpr uint64_t least_free_bytes = 8 << 20;
  const std::string parent = scratch_parent();
  struct statvfs disk{};
  if (statvfs(parent.c_str(), &disk) == 0 && disk.f_blocks != 0 &&
      (geteuid() == 0 ? disk.f_bfree : disk.f_bavail) * disk.f_frsize < least_free_bytes) {
    kit::fail("the disk of " + parent + " is full; make room or set TMPDIR, and run this again");
  }
}

std::string without_scratch_folders(std::string text) {
  constexpr size_t random_characters = 6;
  const std::string start = scratch_parent() + "/kit-";
  for (size_t found = text.find(start); found != std::string::npos;
       found = text.find(start, found)) {
    const size_t slash = found + start.size() + random_characters;
    if (slash < text.size() && text[slash] == '/') {
      text.erase(found, slash + 1 - found);
    } else {
      ++found;
    }
  }
  return text;
}

}  // namespace lab::fuzz
