#include "lab/fuzz/seed_range.h"

#include <charconv>
#include <string>

#include "kit/support/diagnostic.h"

namespace lab::fuzz {

namespace {

bool parse_number(std::string_view text, uint64_t& number) {
  const char* const end = text.data() + text.size();
  const std::from_chars_result result = std::from_chars(text.data(), end, number);
  return result.ec == std::errc() && result.ptr == end;
}

}  // namespace

SeedRange parse_seed_range(std::string_view text) {
  const size_t dots = text.find("..");
  SeedRange range;
  if (!parse_number(text.substr(0, dots), range.first) ||
      !parse_number(dots == std::string_view::npos ? text : text.substr(dots + 2), range.last) ||
      range.last < range.first) {
    kit::fail("'" + std::string(text) + "' is not a range of seeds, such as 1..1000");
  }
  return range;
}

}  // namespace lab::fuzz
