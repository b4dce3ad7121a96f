// What the parser, the checker and lowering share while they work on one translation unit.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "kit/lang/c/compile.h"
#include "kit/lang/c/tree/entity.h"
#include "kit/lang/c/tree/tree_arena.h"
#include "kit/lang/c/tree/type_table.h"

namespace kit::lang::c {

class Describer;

/// Thrown after an error has been reported, to abandon the statement or declaration in hand.
struct Rejected {};

/// Something that fills a `{}` in a message.
class MessageArgument {
 public:
  MessageArgument(std::string_view text) : kind_(Kind::Text), text_(text) {}
  MessageArgument(const char* text) : kind_(Kind::Text), text_(text) {}
  MessageArgument(NameId name) : kind_(Kind::Name), number_(to_index(name)) {}
  MessageArgument(Type type) : kind_(Kind::Type), type_(type) {}
  MessageArgument(uint64_t number) : kind_(Kind::Number), number_(number) {}

  std::string text(const Identifiers& identifiers) const;

 private:
  enum class Kind : uint8_t { Text, Name, Type, Number };

  Kind kind_;
  std::string_view text_;
  Type type_;
  uint64_t number_ = 0;
};

class Unit {
 public:
  Unit(Preprocessor& unit_preprocessor, const Options& unit_options, Diagnostics& diagnostics);

  const Dialect& dialect() const { return options.preprocess.dialect; }
  std::string_view spelling(NameId name) const { return identifiers.spelling(name); }
  bool has_errors() const { return diagnostics_.error_count() > earlier_errors_; }

  template <typename... Arguments>
  [[gnu::cold, gnu::noinline]] void note(Place place, const char* format, Arguments... arguments) {
    report(Severity::Note, place, format, {arguments...});
  }
  template <typename... Arguments>
  [[gnu::cold, gnu::noinline]] void warn(Place place, const char* format, Arguments... arguments) {
    report(Severity::Warning, place, format, {arguments...});
  }
  template <typename... Arguments>
  [[gnu::cold, gnu::noinline]] void warn(Warning warning, Place place, const char* format,
                                         Arguments... arguments) {
    report(Severity::Warning, place, format, {arguments...}, warning);
  }
  /// Marks a use of GNU C, which only `-pedantic-errors` refuses.
  void extension(Place place, const char* feature) {
    if (options.preprocess.pedantic_errors && !allows_extensions) {
      warn(Warning::Pedantic, place, "ISO C does not allow {}", feature);
    }
  }
  /// For an error that the caller can go past.
  template <typename... Arguments>
  [[gnu::cold, gnu::noinline]] void error(Place place, const char* format, Arguments... arguments) {
    report(Severity::Error, place, format, {arguments...});
  }
  /// Reports an error and throws `Rejected`.
  template <typename... Arguments>
  [[noreturn, gnu::cold, gnu::noinline]] void reject(Place place, const char* format,
                                                     Arguments... arguments) {
    report(Severity::Error, place, format, {arguments...});
    throw Rejected{};
  }
  /// Reports that a feature "is not supported", and throws `Rejected`.
  template <typename... Arguments>
  [[noreturn, gnu::cold, gnu::noinline]] void refuse(Place place, const char* feature,
                                                     Arguments... arguments) {
    report(Severity::Unsupported, place, feature, {arguments...});
    throw Rejected{};
  }
  /// Ends the compilation with a `Failure`.
  [[noreturn]] void exceed_limit(Place place, std::string_view what, uint64_t limit);

  Preprocessor& preprocessor;
  Identifiers& identifiers;
  SourceManager& sources;
  const abi::Target& target;
  const Options& options;
  /// `__extension__` has come up in the present external declaration.
  bool allows_extensions = false;
  /// For what lasts as long as the unit.
  Arena arena;
  TreeArena trees;
  TypeTable types;
  /// Null unless the module wants debug information.
  Describer* describer = nullptr;

  /// Everything with linkage, in order of declaration.
  std::vector<Global*> globals;
  /// What the latest external declaration defined, for lowering to take.
  std::vector<Global*> definitions;
  std::vector<std::string_view> assembly;

 private:
  void report(Severity severity, Place place, std::string_view format,
              std::initializer_list<MessageArgument> arguments, Warning warning = Warning::Other);

  Diagnostics& diagnostics_;
  size_t earlier_errors_;
};

}  // namespace kit::lang::c
