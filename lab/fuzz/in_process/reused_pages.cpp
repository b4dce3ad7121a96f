#include "lab/fuzz/in_process/reused_pages.h"

#include <sys/mman.h>

#include <cstring>

namespace lab::fuzz {

namespace {
constexpr size_t reused_size = size_t{256} << 10;
}  // namespace

ReusedPages::ReusedPages() {
  void* pages = mmap(nullptr, reused_size, PROT_READ | PROT_WRITE | PROT_EXEC,
                     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  pages_ = pages == MAP_FAILED ? nullptr : static_cast<std::byte*>(pages);
}

ReusedPages::~ReusedPages() {
  if (pages_ != nullptr) {
    munmap(pages_, reused_size);
  }
}

std::byte* ReusedPages::lend(size_t size) {
  if (pages_ == nullptr || size > reused_size) {
    return nullptr;
  }
  std::memset(pages_, 0, size);
  return pages_;
}

}  // namespace lab::fuzz
