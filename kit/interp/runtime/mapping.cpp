#include "kit/interp/runtime/mapping.h"

#include <sys/mman.h>
#include <unistd.h>

#include <utility>

namespace kit::interp {

Mapping::Mapping(size_t size) {
  void* pages = mmap(nullptr, size, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages != MAP_FAILED) {
    data_ = static_cast<std::byte*>(pages);
    size_ = size;
  }
}

Mapping::Mapping(Mapping&& other) noexcept
    : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}

Mapping& Mapping::operator=(Mapping&& other) noexcept {
  std::swap(data_, other.data_);
  std::swap(size_, other.size_);
  return *this;
}

Mapping::~Mapping() {
  if (data_ != nullptr) {
    munmap(data_, size_);
  }
}

void Mapping::make_read_only(size_t size) {
  if (data_ != nullptr && size != 0) {
    mprotect(data_, size, PROT_READ);
  }
}

size_t Mapping::page_size() {
  return sysconf(_SC_PAGESIZE);
}

}  // namespace kit::interp
