// JUnit XML, which most continuous-integration servers can show.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "lab/differential/judge.h"

namespace lab {

enum class JunitResult : uint8_t { Passed, Failed, Error, Skipped };

/// Its texts may hold any bytes.
struct JunitTest {
  std::string group;
  std::string name;
  JunitResult result = JunitResult::Passed;
  /// These two say why it did not pass.
  std::string type;
  std::string message;
  std::string details;
  double seconds = 0;

  void fields(auto& wire) { wire(group, name, result, type, message, details, seconds); }
};

/// `agree` passes, `invalid` is an error, `inconclusive` is skipped, and the other verdicts fail.
JunitTest junit_test_of(const Judgement& judgement, double seconds);

std::string junit_document(const std::string& suite, std::span<const JunitTest> tests);

}  // namespace lab
