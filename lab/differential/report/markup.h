// Any bytes as text in a page or an XML file.
#pragma once

#include <string>
#include <string_view>

namespace lab {

/// As `escape`, but newlines and tabs stay.
std::string escape_lines(std::string_view text);

/// Safe between tags and in a quoted attribute, in HTML and in XML. What they cannot hold becomes
/// C escapes.
std::string markup_text(std::string_view text);

}  // namespace lab
