#include "lab/differential/reduce/reduce.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/differential/input_kind.h"
#include "lab/differential/reduce/c/stack_filler.h"
#include "lab/differential/reduce/search.h"
#include "lab/differential/reduce/symptom.h"
#include "lab/differential/text.h"
#include "lab/differential/text_program.h"

namespace lab::reduce {
namespace {

/// The whole panel costs about ten candidates, and a short pass tries fewer than that.
constexpr uint64_t candidates_per_judgement = 50;

/// The chosen lanes and all the witnesses, so that the result is one that GCC and Clang agree on.
Panel make_whole_panel(LaneChoice choice, Language language) {
  const Panel chosen = make_panel(choice, language);
  for (const Lanes* lanes : {&chosen.lanes, &chosen.witnesses}) {
    for (const auto& lane : *lanes) {
      choice.names.push_back(lane->name());
    }
  }
  return make_panel(choice, language);
}

/// A candidate lies in a folder of its own, but must find the headers beside the program.
Program with_own_folder(Program program, std::string_view text) {
  if (program.language == Language::C && text.find("include \"") != std::string_view::npos) {
    const std::string path = absolute_path(program.path);
    Words& folders = program.options.include_folders;
    folders.insert(folders.begin(), path.substr(0, path.rfind('/') + 1));
  }
  return program;
}

/// Whether some lanes vary from run to run although the program has one result: the judge says so,
/// or the reference evaluator and another lane give it every time.
bool blames_unsteady_lanes(const Judgement& judgement) {
  if (judgement.verdict == Verdict::Mismatch) {
    return std::ranges::any_of(
        judgement.lanes, [](const LaneResult& result) { return result.other_run.has_value(); });
  }
  const LaneResult& reference = *find_result(judgement, "ref");
  const auto is_steady_and_right = [&](const LaneResult& result) {
    return result.is_comparable && !result.other_run &&
           same_result(result.outcome, reference.outcome);
  };
  return judgement.verdict == Verdict::Nondeterministic && is_steady_and_right(reference) &&
         std::ranges::count_if(judgement.lanes, is_steady_and_right) >= 2;
}

/// Goes round the passes until all have failed on the same program.
class Rotation {
 public:
  explicit Rotation(std::span<const Pass> passes) : passes_(passes) {}

  bool is_done() const { return failures_ == passes_.size(); }
  const Pass& pass() const { return passes_[turn_]; }
  void advance(bool has_succeeded) {
    turn_ = (turn_ + 1) % passes_.size();
    failures_ = has_succeeded ? 0 : failures_ + 1;
  }

 private:
  std::span<const Pass> passes_;
  size_t turn_ = 0;
  size_t failures_ = 0;
};

class Reducer {
 public:
  Reducer(const Program& program, const Options& options)
      : text_(kit::read_file(program.path)),
        program_(options.has_headers_beside ? with_own_folder(program, canonical_text(text_))
                                            : program),
        options_(options),
        settings_(options.settings),
        whole_panel_(make_whole_panel(options.lanes, program.language)),
        panel_(options.panel != nullptr ? *options.panel : whole_panel_),
        search_(settings_.jobs,
                options.seconds > 0 ? monotonic_seconds() + options.seconds : INFINITY) {
    settings_.blame = false;
  }

  Reduction run(Callback<void(const Reduction&)> report) {
    find_symptom();
    // From here on the symptom's own run comes before every judgement, and serves as the second.
    settings_.rerun = false;
    const std::span<const Pass> passes = choose_passes();
    report(result());
    do {
      run_passes(passes, report);
    } while (!search_.is_out_of_time() && try_stack_filler());
    Reduction reduction = result();
    reduction.is_complete = !search_.is_out_of_time();
    if (options_.settings.blame && symptom_->suspects_kit()) {
      settings_.blame = true;
      if (Judgement blamed = judge_text(text_); symptom_->is_confirmed_by(blamed)) {
        reduction.judgement = std::move(blamed);
      }
    }
    return reduction;
  }

 private:
  Judgement judge_text(const std::string& text) const {
    return TextProgram(text + epilogue_, program_.language, program_.options)
        .judge(panel_, settings_, options_.output_path);
  }

  Reduction result() const {
    return {.text = text_ + epilogue_,
            .judgement = judgement_,
            .candidates = search_.candidate_count(),
            .is_defined = symptom_->requires_defined()};
  }

  void find_symptom() {
    judgement_ = judge_text(text_);
    if (blames_unsteady_lanes(judgement_)) {
      settings_.rerun = false;
      judgement_ = judge_text(text_);
    }
    if (!try_stack_filler() && judgement_.verdict != Verdict::Mismatch) {
      const std::string cause = judgement_.cause ? ": " + judgement_.cause->message : "";
      kit::fail(fmt::format("{} shows no mismatch to keep; the verdict is {}{}", program_.path,
                            spelling(judgement_.verdict), cause));
    }
    symptom_.emplace(program_, text_ + epilogue_, panel_, settings_, judgement_);
  }

  /// A lane that forgets to set a local is wrong only if the stack held something else. If filling
  /// the stack changes a suspect's output, the program goes on to do so itself.
  bool try_stack_filler() {
    const bool may_help =
        judgement_.verdict == Verdict::Agree ||
        (judgement_.verdict == Verdict::Mismatch && judgement_.cause->kind == "output");
    if (program_.language != Language::C || !options_.may_fill_stack || !epilogue_.empty() ||
        !may_help) {
      return false;
    }
    const std::optional<c::FilledProgram> filled = c::add_stack_filler(text_);
    if (!filled) {
      return false;
    }
    Judgement judgement = judge_text(filled->body + filled->epilogue);
    const auto has_changed = [&](const std::string& name) {
      return find_result(judgement, name)->outcome.output !=
             find_result(judgement_, name)->outcome.output;
    };
    const bool is_same_mismatch =
        judgement.verdict == Verdict::Mismatch &&
        (judgement_.verdict == Verdict::Agree || judgement.suspects == judgement_.suspects);
    if (!is_same_mismatch || std::ranges::none_of(judgement.suspects, has_changed) ||
        (symptom_ && !symptom_->is_confirmed_by(judgement))) {
      return false;
    }
    text_ = filled->body;
    epilogue_ = filled->epilogue;
    judgement_ = std::move(judgement);
    search_.forget();
    return true;
  }

  /// Passes that know the language also lay the text out afresh, which must keep the mismatch.
  std::span<const Pass> choose_passes() {
    const std::span<const Pass> passes =
        program_.language == Language::C ? c_passes() : tape_passes();
    try {
      Window none(0, 0);
      std::string laid_out = passes.front().edit(canonical_text(text_), none);
      if (laid_out == text_ || confirm(std::move(laid_out))) {
        return passes;
      }
    } catch (const kit::Failure&) {
      // The tape does not parse, and that is the failure to keep.
      return line_passes();
    }
    return line_passes();
  }

  /// Takes the text if the whole panel finds the same mismatch in it.
  bool confirm(std::string text) {
    Judgement judgement = judge_text(text);
    if (!symptom_->is_confirmed_by(judgement)) {
      return false;
    }
    text_ = std::move(text);
    judgement_ = std::move(judgement);
    return true;
  }

  bool has_work(const Rotation& rotation) const {
    return !rotation.is_done() && !search_.is_out_of_time();
  }

  void run_passes(std::span<const Pass> passes, Callback<void(const Reduction&)> report) {
    for (Rotation rotation(passes); has_work(rotation);) {
      const std::string before = text_;
      if (trusts_quick_test_) {
        trusts_quick_test_ = run_several_passes(rotation);
      } else {
        rotation.advance(run_pass(rotation.pass()));
      }
      if (text_ != before) {
        report(result());
      }
    }
  }

  /// One judgement serves for them all. If it fails, the text and the rotation stay as they were.
  bool run_several_passes(Rotation& rotation) {
    const uint64_t enough = search_.candidate_count() + candidates_per_judgement;
    Rotation ahead = rotation;
    std::string text = text_;
    while (has_work(ahead) && search_.candidate_count() < enough) {
      std::string edited = search_quickly(ahead.pass(), text);
      ahead.advance(edited != text);
      text = std::move(edited);
    }
    if (text != text_ && !confirm(std::move(text))) {
      return false;
    }
    rotation = ahead;
    return true;
  }

  bool passes_quick_test(const std::string& text) const {
    const auto is_lost = [&](const std::string& piece) {
      return text_.find(piece) != std::string::npos && text.find(piece) == std::string::npos;
    };
    return std::ranges::none_of(options_.kept, is_lost) && symptom_->is_shown_by(text + epilogue_);
  }

  std::string search_quickly(const Pass& pass, const std::string& text) {
    return search_.run(pass, text,
                       [&](const std::string& edited) { return passes_quick_test(edited); });
  }

  bool run_pass(const Pass& pass) {
    const auto whole_test = [&](const std::string& text) {
      return passes_quick_test(text) && symptom_->is_confirmed_by(judge_text(text));
    };
    std::string text = search_quickly(pass, text_);
    if (text == text_) {
      return false;
    }
    if (confirm(std::move(text))) {
      return true;
    }
    // Some step lost what only the other lanes can see, so this time they see every step.
    text = search_.run(pass, text_, whole_test);
    return text != text_ && confirm(std::move(text));
  }

  /// The smallest program so far is these two together. Only the first is edited.
  std::string text_;
  std::string epilogue_;
  const Program program_;
  const Options& options_;
  Settings settings_;
  const Panel whole_panel_;
  const Panel& panel_;
  Search search_;
  Judgement judgement_;
  std::optional<Symptom> symptom_;
  /// The whole panel has confirmed all that it was asked to.
  bool trusts_quick_test_ = true;
};

}  // namespace

Reduction reduce(const Program& program, const Options& options,
                 Callback<void(const Reduction&)> report) {
  if (!input_kind(program.language).questions.reduction) {
    kit::fail(program.path + " is a kind of program that kit-reduce cannot shrink");
  }
  return Reducer(program, options).run(report);
}

}  // namespace lab::reduce
