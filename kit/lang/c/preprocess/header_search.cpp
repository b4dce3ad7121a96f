#include "kit/lang/c/preprocess/header_search.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <map>
#include <unordered_map>
#include <utility>

#include "kit/lang/c/preprocess/limits.h"
#include "kit/support/file.h"

namespace kit::lang::c {

namespace {

/// The pretended folder of the headers that are built into kit.
constexpr std::string_view own_folder = "<kit>";

struct OwnHeader {
  std::string_view path;
  std::string_view text;
};

constexpr OwnHeader own_headers[] = {
#include "kit/lang/c/own_headers.inc"
};

const OwnHeader* find_own_header(std::string_view path) {
  for (const OwnHeader& header : own_headers) {
    if (header.path == path) {
      return &header;
    }
  }
  return nullptr;
}

/// With its final slash, or empty.
std::string_view folder_of(std::string_view path) {
  return path.substr(0, path.rfind('/') + 1);
}

}  // namespace

std::vector<std::string> standard_folders(const std::string& sysroot, const abi::Target& target) {
  const std::string triple(target.triple);
  std::vector<std::string> folders{std::string(own_folder)};
  if (sysroot.empty() && (target.object_format == abi::ObjectFormat::MachO ||
                          target.object_format == abi::ObjectFormat::Coff)) {
    // This machine's own headers are for another system. MinGW has its own spelling of a triple.
    const bool is_mingw = target.object_format == abi::ObjectFormat::Coff;
    const std::string name =
        is_mingw ? triple.substr(0, triple.find('-')) + "-w64-mingw32" : triple;
    folders.push_back("/usr/" + name + "/include");
    return folders;
  }
  if (sysroot.empty() && triple != abi::host_target().triple) {
    folders.push_back("/usr/" + triple + "/include");
  } else {
    folders.push_back(sysroot + "/usr/local/include");
  }
  folders.push_back(sysroot + "/usr/include/" + triple);
  folders.push_back(sysroot + "/usr/include");
  if (!sysroot.empty()) {
    folders.push_back(sysroot + "/include");
  }
  return folders;
}

struct HeaderSearch::Cache {
  /// Null for a path that is not there.
  std::unordered_map<std::string, HeaderFile*> by_path;
  std::map<std::pair<dev_t, ino_t>, HeaderFile*> by_inode;
};

HeaderSearch::HeaderSearch(Preprocessor& preprocessor)
    : preprocessor_(preprocessor), cache_(std::make_unique<Cache>()) {
  const PreprocessOptions& options = preprocessor.options();
  add_folders(options.quote_folders, false);
  first_angled_folder_ = folders_.size();
  add_folders(options.include_folders, false);
  add_folders(options.system_folders, true);
  if (options.standard_folders) {
    add_folders(standard_folders(options.sysroot, preprocessor.target()), true);
  }
  add_folders(options.last_folders, true);
}

HeaderSearch::~HeaderSearch() = default;

/// A folder is listed once. As in GCC, `-I` does not move a system folder forward.
void HeaderSearch::add_folders(std::span<const std::string> paths, bool is_system) {
  for (const std::string& given : paths) {
    Folder folder{given.ends_with('/') ? given : given + '/', is_system};
    auto same = folders_.begin() + first_angled_folder_;
    while (same != folders_.end() && same->path != folder.path) {
      ++same;
    }
    if (same != folders_.end()) {
      if (same->is_system || !is_system) {
        continue;
      }
      folders_.erase(same);
    }
    folders_.push_back(std::move(folder));
  }
}

HeaderFile* HeaderSearch::identify(const std::string& path) {
  if (path.starts_with(own_folder)) {
    return find_own_header(path) != nullptr ? arena_.make<HeaderFile>() : nullptr;
  }
  struct stat status{};
  if (stat(path.c_str(), &status) != 0 || S_ISDIR(status.st_mode)) {
    return nullptr;
  }
  HeaderFile*& file = cache_->by_inode[{status.st_dev, status.st_ino}];
  if (file == nullptr) {
    file = arena_.make<HeaderFile>();
  }
  return file;
}

bool HeaderSearch::is_absent_on_target(std::string_view name) const {
  const std::string_view absent = preprocessor_.target().absent_headers;
  return !absent.empty() && absent.find(fmt::format(" {} ", name)) != std::string_view::npos;
}

std::optional<Header> HeaderSearch::look_in(std::string_view folder, std::string_view name) {
  if (folder == "/usr/include/" && is_absent_on_target(name)) {
    return std::nullopt;
  }
  const auto [entry, is_new] = cache_->by_path.try_emplace(std::string(folder).append(name));
  if (is_new) {
    entry->second = identify(entry->first);
  }
  if (entry->second == nullptr) {
    return std::nullopt;
  }
  return Header{entry->second, entry->first};
}

std::optional<Header> HeaderSearch::find(const HeaderName& name, const Header& includer,
                                         From from) {
  if (name.text.starts_with('/')) {
    return look_in("", name.text);
  }
  size_t index = name.angled ? first_angled_folder_ : 0;
  if (from == From::NextFolder && includer.next_folder != 0) {
    index = includer.next_folder;
  } else if (!name.angled && from == From::Start) {
    if (std::optional<Header> header = look_in(folder_of(includer.path), name.text)) {
      header->is_system = includer.is_system;
      return header;
    }
  }
  for (; index < folders_.size(); ++index) {
    if (std::optional<Header> header = look_in(folders_[index].path, name.text)) {
      header->next_folder = index + 1;
      header->is_system = folders_[index].is_system;
      return header;
    }
  }
  return std::nullopt;
}

Header HeaderSearch::adopt(std::string_view path, std::string text) {
  HeaderFile* file = arena_.make<HeaderFile>();
  file->source = &preprocessor_.sources().add_file(std::move(text));
  return {file, arena_.copy(path)};
}

std::string HeaderSearch::read_bytes(const Header& header, size_t limit) {
  if (const OwnHeader* own = find_own_header(header.path)) {
    return std::string(own->text.substr(0, limit));
  }
  const std::string path(header.path);
  if (!std::exchange(header.file->is_dependency, true)) {
    dependencies_.push_back({path, header.is_system});
  }
  return read_file_start(path, limit);
}

void HeaderSearch::note_missing(const HeaderName& name) {
  if (std::ranges::find(dependencies_, name.text, &Dependency::path) == dependencies_.end()) {
    dependencies_.push_back({name.text, name.angled});
  }
}

SourceFile& HeaderSearch::load(const Header& header) {
  if (header.file->source == nullptr) {
    std::string text = read_bytes(header, limits::file_size + 1);
    if (text.size() > limits::file_size) {
      fail(fmt::format("'{}' is larger than {} bytes", header.path, limits::file_size));
    }
    header.file->source = &preprocessor_.sources().add_file(std::move(text));
  }
  return *header.file->source;
}

}  // namespace kit::lang::c
