// Zero-filled pages that take memory only once they are touched.
#pragma once

#include <cstddef>

namespace kit::interp {

class Mapping {
 public:
  Mapping() = default;
  /// `data` is null if the system refuses.
  explicit Mapping(size_t size);
  Mapping(Mapping&& other) noexcept;
  Mapping& operator=(Mapping&& other) noexcept;
  ~Mapping();

  std::byte* data() const { return data_; }
  size_t size() const { return size_; }

  /// Of the first `size` bytes, which are whole pages.
  void make_read_only(size_t size);
  static size_t page_size();

 private:
  std::byte* data_ = nullptr;
  size_t size_ = 0;
};

}  // namespace kit::interp
