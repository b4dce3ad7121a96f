#include "kit/support/mapped_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kit/support/file.h"

namespace kit {

namespace {

constexpr off_t smallest_mapped_size = off_t{64} << 10;

}  // namespace

MappedFile::MappedFile(const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) == 0 && status.st_size >= smallest_mapped_size) {
    if (const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC); descriptor >= 0) {
      const auto size = static_cast<size_t>(status.st_size);
      void* mapping = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
      close(descriptor);
      if (mapping != MAP_FAILED) {
        mapping_ = mapping;
        bytes_ = {static_cast<const uint8_t*>(mapping), size};
        return;
      }
    }
  }
  copy_ = read_file(path);
  bytes_ = as_bytes(copy_);
}

MappedFile::~MappedFile() {
  if (mapping_ != nullptr) {
    munmap(mapping_, bytes_.size());
  }
}

}  // namespace kit
