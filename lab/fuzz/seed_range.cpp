#include "lab/fuzz/seed_range.h"

#include <charconv>
#include <string>

#include "kit/support/diagnostic.h"

namespace lab::fuzz {

namespace {

bool parse_number(std::string_view text, uint64_t& number) {
  const std::from_chars_result result = std::from_chars(text.begin(), text.end(), number);
  return result.ec == std::errc() && result.ptr == text.end();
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

std::optional<SeedRange> Shard::positions_in(SeedRange seeds) const {
  const auto count_below = [&](uint64_t seed) {
    return seed / count + (seed % count > number % count ? 1 : 0);
  };
  const uint64_t first = count_below(seeds.first);
  const uint64_t end = count_below(seeds.last + 1);
  return first < end ? std::optional(SeedRange{first, end - 1}) : std::nullopt;
}

Shard parse_shard(std::string_view text) {
  const size_t slash = text.find('/');
  Shard shard;
  if (slash == std::string_view::npos || !parse_number(text.substr(0, slash), shard.number) ||
      !parse_number(text.substr(slash + 1), shard.count) || shard.number == 0 ||
      shard.number > shard.count || shard.count > UINT32_MAX) {
    kit::fail("'" + std::string(text) + "' is not a shard; those of four are 1/4 to 4/4");
  }
  return shard;
}

}  // namespace lab::fuzz
