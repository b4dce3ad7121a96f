// Debian has {fmt} only as a shared library, which would load the shared libstdc++ too. Keeping
// these addresses puts the functions in the command itself, so that the linker can drop both.
#define FMT_HEADER_ONLY
#include <fmt/format.h>

namespace {

[[gnu::used]] std::string (*const format)(fmt::string_view, fmt::format_args) = fmt::vformat;
[[gnu::used]] void (*const print)(fmt::string_view, fmt::format_args) = fmt::vprint;
[[gnu::used]] void (*const print_to)(std::FILE*, fmt::string_view, fmt::format_args) = fmt::vprint;
[[gnu::used]] void (*const throw_error)(const char*) = fmt::detail::throw_format_error;

// <fmt/format.h> leaves these two to the library wherever it is included.
[[gnu::used]] const auto decimal_point = fmt::detail::decimal_point_impl<char>;
[[gnu::used]] const auto separator = fmt::detail::thousands_sep_impl<char>;

}  // namespace
