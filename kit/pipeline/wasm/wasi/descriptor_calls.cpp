// The calls that work on an open descriptor.
#include <dirent.h>
#include <fcntl.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <memory>

#include "kit/obj/bytes.h"
#include "kit/pipeline/wasm/wasi/calls.h"
#include "kit/pipeline/wasm/wasi/records.h"
#include "kit/support/file.h"

namespace kit::pipeline::wasm::wasi {

namespace {

/// `iovec`.
struct Buffer {
  Address start;
  uint32_t size;
};

/// `fdstat`.
struct DescriptorStatus {
  uint16_t type;
  uint16_t flags;
  uint32_t padding;
  uint64_t rights;
  uint64_t inherited_rights;
};

/// `prestat`.
struct FolderStatus {
  uint32_t tag;
  uint32_t name_size;
};

/// `dirent`, which the name follows.
struct EntryHeader {
  uint64_t next_cookie;
  uint64_t inode;
  uint32_t name_size;
  uint32_t type;
};

/// Runs `move` on the host's form of a list of buffers, and stores the count of bytes that it
/// gives.
template <typename Move>
void transfer(Process& process, Address list, uint32_t count, Address result, Move move) {
  std::vector<iovec> buffers;
  // A transfer may always stop short.
  for (uint64_t index = 0; index < std::min<uint32_t>(count, IOV_MAX); ++index) {
    const auto buffer = process.load<Buffer>(list + index * sizeof(Buffer));
    buffers.push_back({process.bytes(buffer.start, buffer.size).data(), buffer.size});
  }
  // No data may move if its count would be lost.
  process.bytes(result, sizeof(uint32_t));
  const ssize_t moved = TEMP_FAILURE_RETRY(move(buffers.data(), static_cast<int>(buffers.size())));
  process.store<uint32_t>(result, checked(moved));
}

void fd_read(Process& process, uint32_t number, Address list, uint32_t count, Address result) {
  transfer(process, list, count, result,
           [&](iovec* buffers, int size) { return readv(process.file(number), buffers, size); });
}

void fd_write(Process& process, uint32_t number, Address list, uint32_t count, Address result) {
  transfer(process, list, count, result,
           [&](iovec* buffers, int size) { return writev(process.file(number), buffers, size); });
}

void fd_pread(Process& process, uint32_t number, Address list, uint32_t count, int64_t offset,
              Address result) {
  transfer(process, list, count, result, [&](iovec* buffers, int size) {
    return preadv(process.file(number), buffers, size, offset);
  });
}

void fd_pwrite(Process& process, uint32_t number, Address list, uint32_t count, int64_t offset,
               Address result) {
  transfer(process, list, count, result, [&](iovec* buffers, int size) {
    return pwritev(process.file(number), buffers, size, offset);
  });
}

void fd_seek(Process& process, uint32_t number, int64_t offset, uint32_t whence, Address result) {
  constexpr int origins[] = {SEEK_SET, SEEK_CUR, SEEK_END};
  require(whence < std::size(origins), EINVAL);
  process.store<uint64_t>(result, checked(lseek(process.file(number), offset, origins[whence])));
}

void fd_tell(Process& process, uint32_t number, Address result) {
  process.store<uint64_t>(result, checked(lseek(process.file(number), 0, SEEK_CUR)));
}

void fd_close(Process& process, uint32_t number) {
  process.descriptor(number) = Descriptor{File()};
}

void fd_renumber(Process& process, uint32_t from, uint32_t to) {
  std::swap(process.descriptor(from), process.descriptor(to));
  if (from != to) {
    fd_close(process, from);
  }
}

void fd_sync(Process& process, uint32_t number) {
  checked(fsync(process.file(number)));
}

void fd_datasync(Process& process, uint32_t number) {
  checked(fdatasync(process.file(number)));
}

void fd_advise(Process& process, uint32_t number, int64_t offset, int64_t size, uint32_t advice) {
  constexpr int kinds[] = {POSIX_FADV_NORMAL,   POSIX_FADV_SEQUENTIAL, POSIX_FADV_RANDOM,
                           POSIX_FADV_WILLNEED, POSIX_FADV_DONTNEED,   POSIX_FADV_NOREUSE};
  require(advice < std::size(kinds), EINVAL);
  const int error = posix_fadvise(process.file(number), offset, size, kinds[advice]);
  require(error == 0, error);
}

void fd_allocate(Process& process, uint32_t number, int64_t offset, int64_t size) {
  const int error = posix_fallocate(process.file(number), offset, size);
  require(error == 0, error);
}

struct stat status_of(int file) {
  struct stat status{};
  checked(fstat(file, &status));
  return status;
}

void fd_fdstat_get(Process& process, uint32_t number, Address result) {
  const int file = process.file(number);
  const mode_t mode = status_of(file).st_mode;
  const int flags = checked(fcntl(file, F_GETFL));
  uint64_t lacking = 0;
  if ((flags & O_ACCMODE) != O_RDWR) {
    lacking = (flags & O_ACCMODE) == O_RDONLY ? WriteRight : ReadRight | ListRight;
  }
  // This is how a program's `isatty` tells a terminal from another device.
  if (isatty(file) != 0) {
    lacking |= SeekRight | TellRight;
  }
  process.store(result, DescriptorStatus{.type = file_type(mode),
                                         .flags = guest_status_flags(flags),
                                         .rights = AllRights & ~lacking,
                                         .inherited_rights = S_ISDIR(mode) ? AllRights : Rights{}});
}

void fd_fdstat_set_flags(Process& process, uint32_t number, uint32_t flags) {
  checked(fcntl(process.file(number), F_SETFL, host_status_flags(flags)));
}

void fd_fdstat_set_rights(Process& process, uint32_t number, uint64_t /*rights*/,
                          uint64_t /*inherited_rights*/) {
  process.descriptor(number);
  throw Error{ENOTSUP};
}

void fd_filestat_get(Process& process, uint32_t number, Address result) {
  process.store(result, FileStatus(status_of(process.file(number))));
}

void fd_filestat_set_size(Process& process, uint32_t number, int64_t size) {
  checked(ftruncate(process.file(number), size));
}

void fd_filestat_set_times(Process& process, uint32_t number, uint64_t accessed, uint64_t modified,
                           uint32_t flags) {
  checked(futimens(process.file(number), host_times(accessed, modified, flags).data()));
}

const std::string& guest_path_of(Process& process, uint32_t number) {
  const std::optional<std::string>& path = process.descriptor(number).guest_path;
  require(path.has_value(), EBADF);
  return *path;
}

void fd_prestat_get(Process& process, uint32_t number, Address result) {
  const auto size = static_cast<uint32_t>(guest_path_of(process, number).size());
  process.store(result, FolderStatus{.name_size = size});
}

void fd_prestat_dir_name(Process& process, uint32_t number, Address buffer, uint32_t size) {
  const std::string& path = guest_path_of(process, number);
  require(path.size() <= size, ENAMETOOLONG);
  obj::copy_bytes(process.bytes(buffer, size).data(), as_bytes(path));
}

std::vector<FolderEntry> list(int folder) {
  const int again = checked(openat(folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  const auto closer = [](DIR* opened) { closedir(opened); };
  const std::unique_ptr<DIR, decltype(closer)> stream(fdopendir(again), closer);
  if (!stream) {
    close(again);
    throw Error{ENOMEM};
  }
  std::vector<FolderEntry> entries;
  for (errno = 0; const dirent* entry = readdir(stream.get()); errno = 0) {
    entries.push_back({entry->d_ino, file_type(DTTOIF(entry->d_type)), entry->d_name});
  }
  require(errno == 0, errno);
  return entries;
}

/// A full buffer, whose last entry may be cut short, tells the program that there is more.
void fd_readdir(Process& process, uint32_t number, Address buffer, uint32_t size, uint64_t cookie,
                Address result) {
  const std::span<uint8_t> room = process.bytes(buffer, size);
  std::vector<FolderEntry>& listing = process.descriptor(number).listing;
  if (cookie == 0 || listing.empty()) {
    listing = list(process.folder(number));
  }
  std::vector<uint8_t> bytes;
  for (; cookie < listing.size() && bytes.size() < size; ++cookie) {
    const auto& [inode, type, name] = listing[cookie];
    obj::append(bytes, EntryHeader{cookie + 1, inode, static_cast<uint32_t>(name.size()), type});
    bytes.insert(bytes.end(), name.begin(), name.end());
  }
  bytes.resize(std::min(bytes.size(), room.size()));
  obj::copy_bytes(room.data(), bytes);
  process.store<uint32_t>(result, bytes.size());
}

/// A program is given no sockets.
template <typename... Rest>
void on_socket(Process& process, uint32_t number, Rest... /*rest*/) {
  process.descriptor(number);
  throw Error{ENOTSOCK};
}

constexpr auto sock_accept = on_socket<uint32_t, Address>;
constexpr auto sock_recv = on_socket<Address, uint32_t, uint32_t, Address, Address>;
constexpr auto sock_send = on_socket<Address, uint32_t, uint32_t, Address>;
constexpr auto sock_shutdown = on_socket<uint32_t>;

constexpr Call descriptor_rows[] = {
    KIT_WASI_CALL(fd_advise),
    KIT_WASI_CALL(fd_allocate),
    KIT_WASI_CALL(fd_close),
    KIT_WASI_CALL(fd_datasync),
    KIT_WASI_CALL(fd_fdstat_get),
    KIT_WASI_CALL(fd_fdstat_set_flags),
    KIT_WASI_CALL(fd_fdstat_set_rights),
    KIT_WASI_CALL(fd_filestat_get),
    KIT_WASI_CALL(fd_filestat_set_size),
    KIT_WASI_CALL(fd_filestat_set_times),
    KIT_WASI_CALL(fd_pread),
    KIT_WASI_CALL(fd_prestat_dir_name),
    KIT_WASI_CALL(fd_prestat_get),
    KIT_WASI_CALL(fd_pwrite),
    KIT_WASI_CALL(fd_read),
    KIT_WASI_CALL(fd_readdir),
    KIT_WASI_CALL(fd_renumber),
    KIT_WASI_CALL(fd_seek),
    KIT_WASI_CALL(fd_sync),
    KIT_WASI_CALL(fd_tell),
    KIT_WASI_CALL(fd_write),
    KIT_WASI_CALL(sock_accept),
    KIT_WASI_CALL(sock_recv),
    KIT_WASI_CALL(sock_send),
    KIT_WASI_CALL(sock_shutdown),
};

}  // namespace

std::span<const Call> descriptor_calls() {
  return descriptor_rows;
}

}  // namespace kit::pipeline::wasm::wasi
