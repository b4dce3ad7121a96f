// Lets a caller that loads thousands of small programs give them all the same pages. Mapping,
// protecting and unmapping a page costs more than compiling what goes in it.
#pragma once

#include <cstddef>

namespace kit {

class PageLender {
 public:
  virtual ~PageLender() = default;

  /// Zeroed pages that already allow every access that the program needs, or null to have the
  /// loader map its own. The loader neither protects nor frees them.
  virtual std::byte* lend(size_t size) = 0;
};

}  // namespace kit
