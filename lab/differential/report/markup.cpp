#include "lab/differential/report/markup.h"

#include <algorithm>

#include "lab/differential/text.h"

namespace lab {

std::string escape_lines(std::string_view text) {
  std::string escaped;
  while (!text.empty()) {
    const size_t end = std::min(text.find_first_of("\n\t"), text.size());
    escaped.append(escape(text.substr(0, end))).append(text.substr(end, 1));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return escaped;
}

std::string markup_text(std::string_view text) {
  // The last two are U+FFFE and U+FFFF, which XML forbids.
  constexpr std::pair<std::string_view, std::string_view> replacements[] = {
      {"<", "&lt;"},
      {">", "&gt;"},
      {"&", "&amp;"},
      {"\"", "&quot;"},
      {"'", "&#39;"},
      {"\xef\xbf\xbe", "\\ufffe"},
      {"\xef\xbf\xbf", "\\uffff"}};
  const std::string printable = escape_lines(text);
  std::string marked;
  for (std::string_view rest = printable; !rest.empty();) {
    const auto* found = std::ranges::find_if(
        replacements, [&](const auto& replacement) { return rest.starts_with(replacement.first); });
    const bool is_plain = found == std::end(replacements);
    marked += is_plain ? rest.substr(0, 1) : found->second;
    rest.remove_prefix(is_plain ? 1 : found->first.size());
  }
  return marked;
}

}  // namespace lab
