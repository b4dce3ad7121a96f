#include "lab/differential/report/junit.h"

#include <fmt/core.h>

#include <algorithm>

#include "lab/differential/report/markup.h"
#include "lab/differential/report/report.h"

namespace lab {
namespace {

JunitResult result_of(Verdict verdict) {
  switch (verdict) {
    case Verdict::Agree:
      return JunitResult::Passed;
    case Verdict::Invalid:
      return JunitResult::Error;
    case Verdict::Inconclusive:
      return JunitResult::Skipped;
    default:
      return JunitResult::Failed;
  }
}

std::string render_body(const JunitTest& test) {
  const std::string message = markup_text(test.message);
  const std::string details = markup_text(test.details);
  if (test.result == JunitResult::Failed || test.result == JunitResult::Error) {
    return fmt::format(R"(<{0} type="{1}" message="{2}">{3}</{0}>)",
                       test.result == JunitResult::Failed ? "failure" : "error",
                       markup_text(test.type), message, details);
  }
  const std::string skip = fmt::format(R"(<skipped message="{}"/>)", message);
  return fmt::format("{}<system-out>{}</system-out>",
                     test.result == JunitResult::Skipped ? skip : "", details);
}

}  // namespace

JunitTest junit_test_of(const Judgement& judgement, double seconds) {
  return {.group = "kit-diff",
          .name = judgement.input,
          .result = result_of(judgement.verdict),
          .type = std::string(spelling(judgement.verdict)),
          .message = judgement.cause ? judgement.cause->message : "",
          .details = render_text(judgement),
          .seconds = seconds};
}

std::string junit_document(const std::string& suite, std::span<const JunitTest> tests) {
  std::string body;
  double seconds = 0;
  for (const JunitTest& test : tests) {
    body += fmt::format(
        "    <testcase classname=\"{}\" name=\"{}\" time=\"{:.3f}\">\n      {}\n    </testcase>\n",
        markup_text(test.group), markup_text(test.name), test.seconds, render_body(test));
    seconds += test.seconds;
  }
  const auto count = [&](JunitResult result) {
    return std::ranges::count(tests, result, &JunitTest::result);
  };
  const std::string totals =
      fmt::format(R"(name="{}" tests="{}" failures="{}" errors="{}" skipped="{}" time="{:.3f}")",
                  markup_text(suite), tests.size(), count(JunitResult::Failed),
                  count(JunitResult::Error), count(JunitResult::Skipped), seconds);
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n  <testsuite {0}>\n{1}"
      "  </testsuite>\n</testsuites>\n",
      totals, body);
}

}  // namespace lab
