#include "lab/fuzz/campaign/examination.h"

#include "kit/support/diagnostic.h"
#include "lab/differential/process/wire.h"
#include "lab/differential/process/workers.h"
#include "lab/differential/text.h"
#include "lab/fuzz/campaign/folders.h"

namespace lab::fuzz {
namespace {

/// In a process of its own, so that a program which the reducer cannot take stops no campaign.
Evidence reduce_if_possible(const Checker& checker, Evidence evidence, double seconds) {
  try {
    return Wire::unpack<Evidence>(
        run_in_worker([&] { return Wire::pack(checker.reduce(evidence, seconds)); }));
  } catch (const kit::Failure& failure) {
    constexpr std::string_view remark = "not reduced: ";
    evidence.report = evidence.report.substr(0, evidence.report.rfind(remark)).append(remark) +
                      escape(without_scratch_folders(failure.what())) + "\n";
    return evidence;
  }
}

}  // namespace

Examination examine(const Checker& checker, const Specimen& specimen, double seconds) {
  Examination examination;
  if (specimen.state == State::Pending) {
    examination.evidence = checker.confirm(specimen);
    examination.result = examination.evidence ? Retry::Fails : Retry::Passes;
  } else {
    examination.result = checker.retry(specimen);
  }
  const Evidence evidence = examination.evidence.value_or(specimen.evidence);
  if (examination.result == Retry::Fails && evidence.reduced != Reduced::Fully && seconds > 0) {
    examination.evidence = reduce_if_possible(checker, evidence, seconds);
  }
  require_scratch_space();
  return examination;
}

void apply(Examination examination, Specimen& specimen, uint64_t run) {
  specimen.tried_in = run;
  if (examination.evidence) {
    specimen.evidence = std::move(*examination.evidence);
  }
  if (examination.result == Retry::Passes) {
    specimen.state = specimen.state == State::Pending ? State::Unconfirmed : State::Fixed;
  } else if (examination.result == Retry::Fails && specimen.state != State::Known) {
    specimen.state = State::New;
  }
}

}  // namespace lab::fuzz
