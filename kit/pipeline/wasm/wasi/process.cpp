#include "kit/pipeline/wasm/wasi/process.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <climits>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace kit::pipeline::wasm::wasi {

namespace {

/// The host's errors, each at WASI's number for it.
constexpr int errors[] = {
    0,
    E2BIG,
    EACCES,
    EADDRINUSE,
    EADDRNOTAVAIL,
    EAFNOSUPPORT,
    EAGAIN,
    EALREADY,
    EBADF,
    EBADMSG,
    EBUSY,
    ECANCELED,
    ECHILD,
    ECONNABORTED,
    ECONNREFUSED,
    ECONNRESET,
    EDEADLK,
    EDESTADDRREQ,
    EDOM,
    EDQUOT,
    EEXIST,
    EFAULT,
    EFBIG,
    EHOSTUNREACH,
    EIDRM,
    EILSEQ,
    EINPROGRESS,
    EINTR,
    EINVAL,
    EIO,
    EISCONN,
    EISDIR,
    ELOOP,
    EMFILE,
    EMLINK,
    EMSGSIZE,
    EMULTIHOP,
    ENAMETOOLONG,
    ENETDOWN,
    ENETRESET,
    ENETUNREACH,
    ENFILE,
    ENOBUFS,
    ENODEV,
    ENOENT,
    ENOEXEC,
    ENOLCK,
    ENOLINK,
    ENOMEM,
    ENOMSG,
    ENOPROTOOPT,
    ENOSPC,
    ENOSYS,
    ENOTCONN,
    ENOTDIR,
    ENOTEMPTY,
    ENOTRECOVERABLE,
    ENOTSOCK,
    ENOTSUP,
    ENOTTY,
    ENXIO,
    EOVERFLOW,
    EOWNERDEAD,
    EPERM,
    EPIPE,
    EPROTO,
    EPROTONOSUPPORT,
    EPROTOTYPE,
    ERANGE,
    EROFS,
    ESPIPE,
    ESRCH,
    ESTALE,
    ETIMEDOUT,
    ETXTBSY,
    EXDEV,
    not_capable,
};
static_assert(std::size(errors) == 77);

}  // namespace

uint16_t guest_error(int number) {
  const int* found = std::ranges::find(errors, number);
  return found == std::end(errors) ? guest_error(EIO) : found - errors;
}

File& File::operator=(File&& other) noexcept {
  std::swap(number_, other.number_);
  std::swap(is_owned_, other.is_owned_);
  return *this;
}

File::~File() {
  if (is_owned_ && number_ >= 0) {
    close(number_);
  }
}

Process::Process(Surroundings given) : surroundings(std::move(given)) {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    add({File(stream, false)});
  }
  for (const Folder& named : surroundings.folders) {
    File opened(open(named.host_path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (opened.number() < 0) {
      fail(fmt::format("cannot open the folder '{}': {}", named.host_path, std::strerror(errno)));
    }
    add({std::move(opened), named.guest_path});
  }
}

std::span<uint8_t> Process::bytes(uint64_t address, uint64_t size) const {
  const std::optional<std::span<uint8_t>> found = slice(memory, address, size);
  require(found.has_value(), EFAULT);
  return *found;
}

std::string Process::path(Address address, uint32_t size) const {
  const std::string_view text = as_text(bytes(address, size));
  require(size < PATH_MAX, ENAMETOOLONG);
  require(text.find('\0') == std::string_view::npos, EINVAL);
  return std::string(text);
}

Descriptor& Process::descriptor(uint32_t number) {
  require(number < descriptors_.size() && descriptors_[number].file.number() >= 0, EBADF);
  return descriptors_[number];
}

int Process::folder(uint32_t number) {
  require(descriptor(number).file.is_owned(), ENOTDIR);
  return file(number);
}

uint32_t Process::add(Descriptor added) {
  auto place = std::ranges::find_if(descriptors_,
                                    [](const Descriptor& old) { return old.file.number() < 0; });
  if (place == descriptors_.end()) {
    place = descriptors_.emplace(place);
  }
  *place = std::move(added);
  return place - descriptors_.begin();
}

}  // namespace kit::pipeline::wasm::wasi
