// The pages in which an engine loads one tape after another.
#pragma once

#include "kit/support/page_lender.h"

namespace lab::fuzz {

/// Each loan ends the one before. A write to a constant or to code does not fault here; only the
/// lanes that have a process of their own can show that.
class ReusedPages final : public kit::PageLender {
 public:
  ReusedPages();
  ReusedPages(const ReusedPages&) = delete;
  ReusedPages& operator=(const ReusedPages&) = delete;
  ~ReusedPages() override;

  std::byte* lend(size_t size) override;

 private:
  /// Null if the system allows no page to be both written and executed.
  std::byte* pages_ = nullptr;
};

}  // namespace lab::fuzz
