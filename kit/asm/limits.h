// What a text may ask of the assembler, and the count of what it has asked so far.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "kit/support/diagnostic.h"

namespace kit::assembly {

/// The numbers are for one pass.
struct Limits {
  /// Those that macros and loops add.
  uint64_t statements = uint64_t{1} << 20;
  /// What macros, loops and `.include` add.
  uint64_t text_bytes = uint64_t{1} << 25;
  /// Of all sections together, and again of all the files that are read.
  uint64_t data_bytes = uint64_t{1} << 28;
  /// Without it, `.include` and `.incbin` are errors.
  bool may_read_files = true;
};

/// An error that ends the assembly at once, since reading on could take any time.
class Overrun : public Failure {
 public:
  explicit Overrun(std::string message) : Failure(Diagnostic{.message = std::move(message)}) {}
};

/// One of the limits. All passes together may spend it only a few times over.
class Allowance {
 public:
  /// The message is "`subject` more than `limit` `unit`".
  Allowance(uint64_t limit, std::string_view subject, std::string_view unit)
      : limit_(limit), subject_(subject), unit_(unit) {}

  void begin_pass() { spent_ = 0; }
  uint64_t left() const { return limit_ - spent_; }
  std::string excess_message() const;
  /// Throws an `Overrun` if there is not so much.
  void spend(uint64_t amount);

 private:
  uint64_t limit_;
  std::string_view subject_;
  std::string_view unit_;
  uint64_t spent_ = 0;
  uint64_t spent_in_all_passes_ = 0;
};

}  // namespace kit::assembly
