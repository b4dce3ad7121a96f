#include "kit/lang/c/tree/unit.h"

#include "kit/lang/c/tree/limits.h"

namespace kit::lang::c {

std::string MessageArgument::text(const Identifiers& identifiers) const {
  switch (kind_) {
    case Kind::Text:
      return std::string(text_);
    case Kind::Name:
      return std::string(number_ == 0 ? "<anonymous>"
                                      : identifiers.spelling(static_cast<NameId>(number_)));
    case Kind::Type:
      return describe(type_, identifiers);
    default:
      return std::to_string(number_);
  }
}

Unit::Unit(Preprocessor& unit_preprocessor, const Options& unit_options, Diagnostics& diagnostics)
    : preprocessor(unit_preprocessor),
      identifiers(unit_preprocessor.identifiers()),
      sources(unit_preprocessor.sources()),
      target(unit_preprocessor.target()),
      options(unit_options),
      types(target, arena),
      diagnostics_(diagnostics),
      earlier_errors_(diagnostics.error_count()) {}

void Unit::report(Severity severity, Place place, std::string_view format,
                  std::initializer_list<MessageArgument> arguments, Warning warning) {
  constexpr std::string_view hole = "{}";
  std::string message;
  for (const MessageArgument& argument : arguments) {
    const size_t next = format.find(hole);
    if (next == std::string_view::npos) {
      break;
    }
    message.append(format.substr(0, next)).append(argument.text(identifiers));
    format.remove_prefix(next + hole.size());
  }
  message.append(format).append(severity == Severity::Unsupported ? " is not supported" : "");
  if (severity > Severity::Warning &&
      diagnostics_.error_count() >= earlier_errors_ + limits::errors) {
    sources.fail(Severity::Error, place, "too many errors; stopping here");
  }
  // A tree keeps only where its tokens were used, which may be at a macro's name.
  place.spelling = place.spelling == place.use ? Position::None : place.spelling;
  sources.report(severity, place, message, warning);
}

void Unit::exceed_limit(Place place, std::string_view what, uint64_t limit) {
  sources.fail(Severity::Unsupported, place,
               std::string(what) + " exceeds the limit of " + std::to_string(limit));
}

}  // namespace kit::lang::c
