// The calls that take a path, which must stay under the folder that it starts in.
//
// The host is never given more than one name at a time, and is never allowed to follow a link. kit
// walks the path itself, with a descriptor for each folder on the way, and `..` goes back along
// those.
#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <cstdio>

#include "kit/obj/bytes.h"
#include "kit/pipeline/wasm/wasi/calls.h"
#include "kit/pipeline/wasm/wasi/records.h"
#include "kit/support/file.h"

namespace kit::pipeline::wasm::wasi {

namespace {

/// As in Linux.
constexpr unsigned most_links = 40;
constexpr uint32_t follow_links = 1;

enum OpenFlags : uint32_t { Create = 1, OnlyFolder = 2, Exclusive = 4, Truncate = 8 };

/// The text of a symbolic link; nothing, with `errno` set, if `name` is not one.
std::optional<std::string> read_link(int folder, const char* name) {
  std::string text(PATH_MAX, '\0');
  const ssize_t size = readlinkat(folder, name, text.data(), text.size());
  return size < 0 ? std::nullopt : std::optional(text.substr(0, size));
}

/// Where a path leads: one name, which may not exist, in an open folder.
class Place {
 public:
  Place(Process& process, uint32_t start, Address path, uint32_t size, uint32_t lookup = 0)
      : start_(process.folder(start)) {
    walk(process.path(path, size), (lookup & follow_links) != 0);
    struct stat found{};
    if (must_be_folder_ && fstatat(folder(), name(), &found, AT_SYMLINK_NOFOLLOW) == 0) {
      require(S_ISDIR(found.st_mode), ENOTDIR);
    }
  }

  int folder() const { return entered_.empty() ? start_ : entered_.back().number(); }
  const char* name() const { return name_.c_str(); }
  /// The path ended with a slash.
  bool must_be_folder() const { return must_be_folder_; }

 private:
  void walk(std::string rest, bool follows_last) {
    require(!rest.empty(), ENOENT);
    for (unsigned links = 0; !rest.empty();) {
      require(rest[0] != '/', not_capable);
      const size_t end = std::min(rest.find('/'), rest.size());
      const size_t next = std::min(rest.find_first_not_of('/', end), rest.size());
      const bool is_last = next == rest.size();
      must_be_folder_ = is_last && end != next;
      name_ = rest.substr(0, end);
      if (name_ == "..") {
        require(!entered_.empty(), not_capable);
        entered_.pop_back();
        name_ = ".";
      }
      const std::optional<std::string> link =
          !is_last || follows_last ? read_link(folder(), name()) : std::nullopt;
      if (link) {
        require(++links <= most_links, ELOOP);
        rest.replace(0, end, *link);
        continue;
      }
      if (!is_last && name_ != ".") {
        entered_.emplace_back(
            checked(openat(folder(), name(), O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC)));
      }
      rest.erase(0, next);
    }
  }

  int start_;
  std::vector<File> entered_;
  std::string name_;
  bool must_be_folder_ = false;
};

int host_open_flags(uint32_t flags, uint64_t rights) {
  const bool reads = (rights & (ReadRight | ListRight)) != 0;
  const bool writes = (rights & WriteRight) != 0 && (flags & OnlyFolder) == 0;
  int result = writes ? (reads ? O_RDWR : O_WRONLY) : O_RDONLY;
  result |= (flags & Create) != 0 ? O_CREAT : 0;
  result |= (flags & OnlyFolder) != 0 ? O_DIRECTORY : 0;
  result |= (flags & Exclusive) != 0 ? O_EXCL : 0;
  result |= (flags & Truncate) != 0 ? O_TRUNC : 0;
  return result | O_NOFOLLOW | O_NOCTTY | O_CLOEXEC;
}

void path_open(Process& process, uint32_t start, uint32_t lookup, Address path, uint32_t size,
               uint32_t flags, uint64_t rights, uint64_t /*inherited_rights*/,
               uint32_t status_flags, Address result) {
  const bool creates = (flags & Create) != 0;
  const Place place(process, start, path, size, creates && (flags & Exclusive) != 0 ? 0 : lookup);
  require(!creates || !place.must_be_folder(), EISDIR);
  process.bytes(result, sizeof(uint32_t));
  const int host_flags = host_open_flags(flags, rights) | host_status_flags(status_flags);
  File file(checked(openat(place.folder(), place.name(), host_flags, DEFFILEMODE)));
  process.store(result, process.add({std::move(file)}));
}

void path_create_directory(Process& process, uint32_t start, Address path, uint32_t size) {
  const Place place(process, start, path, size);
  checked(mkdirat(place.folder(), place.name(), ACCESSPERMS));
}

void path_remove_directory(Process& process, uint32_t start, Address path, uint32_t size) {
  const Place place(process, start, path, size);
  checked(unlinkat(place.folder(), place.name(), AT_REMOVEDIR));
}

void path_unlink_file(Process& process, uint32_t start, Address path, uint32_t size) {
  const Place place(process, start, path, size);
  checked(unlinkat(place.folder(), place.name(), 0));
}

void path_filestat_get(Process& process, uint32_t start, uint32_t lookup, Address path,
                       uint32_t size, Address result) {
  const Place place(process, start, path, size, lookup);
  struct stat status{};
  checked(fstatat(place.folder(), place.name(), &status, AT_SYMLINK_NOFOLLOW));
  process.store(result, FileStatus(status));
}

void path_filestat_set_times(Process& process, uint32_t start, uint32_t lookup, Address path,
                             uint32_t size, uint64_t accessed, uint64_t modified, uint32_t flags) {
  const Place place(process, start, path, size, lookup);
  checked(utimensat(place.folder(), place.name(), host_times(accessed, modified, flags).data(),
                    AT_SYMLINK_NOFOLLOW));
}

void path_link(Process& process, uint32_t old_start, uint32_t lookup, Address old_path,
               uint32_t old_size, uint32_t start, Address path, uint32_t size) {
  const Place from(process, old_start, old_path, old_size, lookup);
  const Place to(process, start, path, size);
  require(!to.must_be_folder(), ENOENT);
  checked(linkat(from.folder(), from.name(), to.folder(), to.name(), 0));
}

void path_rename(Process& process, uint32_t old_start, Address old_path, uint32_t old_size,
                 uint32_t start, Address path, uint32_t size) {
  const Place from(process, old_start, old_path, old_size);
  const Place to(process, start, path, size);
  // `rename` follows no link even then, and checks that it moves a folder.
  const std::string name = to.name() + std::string(to.must_be_folder() ? "/" : "");
  checked(renameat(from.folder(), from.name(), to.folder(), name.c_str()));
}

void path_symlink(Process& process, Address text, uint32_t text_size, uint32_t start, Address path,
                  uint32_t size) {
  const std::string target = process.path(text, text_size);
  const Place place(process, start, path, size);
  require(!target.starts_with('/'), not_capable);
  require(!place.must_be_folder(), ENOENT);
  checked(symlinkat(target.c_str(), place.folder(), place.name()));
}

void path_readlink(Process& process, uint32_t start, Address path, uint32_t size, Address buffer,
                   uint32_t buffer_size, Address result) {
  const Place place(process, start, path, size);
  const std::optional<std::string> text = read_link(place.folder(), place.name());
  require(text.has_value(), errno);
  const std::string_view kept = std::string_view(*text).substr(0, buffer_size);
  obj::copy_bytes(process.bytes(buffer, buffer_size).data(), as_bytes(kept));
  process.store<uint32_t>(result, kept.size());
}

constexpr Call path_rows[] = {
    KIT_WASI_CALL(path_create_directory),
    KIT_WASI_CALL(path_filestat_get),
    KIT_WASI_CALL(path_filestat_set_times),
    KIT_WASI_CALL(path_link),
    KIT_WASI_CALL(path_open),
    KIT_WASI_CALL(path_readlink),
    KIT_WASI_CALL(path_remove_directory),
    KIT_WASI_CALL(path_rename),
    KIT_WASI_CALL(path_symlink),
    KIT_WASI_CALL(path_unlink_file),
};

}  // namespace

std::span<const Call> path_calls() {
  return path_rows;
}

}  // namespace kit::pipeline::wasm::wasi
