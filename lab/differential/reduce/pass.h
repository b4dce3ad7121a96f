// A pass of the reducer: one kind of edit, which may fit many sites of a program.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace lab::reduce {

/// Chooses consecutive sites, and counts them all.
class Window {
 public:
  Window(size_t first, size_t count) : first_(first), count_(count) {}

  /// Called once for each site, in an order that depends only on the program.
  bool takes_next() {
    const size_t index = site_count_++;
    return index >= first_ && index - first_ < count_;
  }
  size_t site_count() const { return site_count_; }

 private:
  size_t first_;
  size_t count_;
  size_t site_count_ = 0;
};

/// An edit need not keep the program valid or its meaning the same, but no series of edits may go
/// on for ever.
struct Pass {
  /// The program with the window's sites edited.
  std::string (*edit)(std::string_view text, Window& window) = nullptr;
  /// Edits of many sites at once often succeed.
  bool takes_batches = false;
};

/// Each list has the passes that remove most first.
std::span<const Pass> c_passes();
std::span<const Pass> tape_passes();
/// For a program whose mismatch depends on how its text is laid out.
std::span<const Pass> line_passes();

}  // namespace lab::reduce
