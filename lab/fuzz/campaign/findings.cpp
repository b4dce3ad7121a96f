#include "lab/fuzz/campaign/findings.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "kit/support/file.h"
#include "lab/fuzz/campaign/folders.h"
#include "lab/fuzz/campaign/traits.h"

namespace lab::fuzz {
namespace {

/// Besides its oldest. They are all tried again in each run, in case they have different causes.
constexpr size_t most_members = 8;
constexpr size_t most_unconfirmed = 8;

bool is_fully_reduced(const Member& member) {
  return member.specimen->evidence.reduced == Reduced::Fully;
}

/// It is the same however the seeds were sharded. A program that is not fully reduced has no
/// traits by which to lead a group.
bool is_older(const Member& left, const Member& right) {
  const auto key = [](const Member& member) {
    const Setup& setup = member.part->setup;
    return std::tuple(!is_fully_reduced(member), member.specimen->found_in,
                      std::string_view(setup.generator), member.specimen->seed,
                      std::string_view(setup.options), std::string_view(setup.tools));
  };
  return key(left) < key(right);
}

bool is_better_evidence(const Member& left, const Member& right) {
  const auto key = [](const Member& member) {
    return std::tuple(member.specimen->state == State::Fixed, !is_fully_reduced(member),
                      member.specimen->evidence.program.size());
  };
  return key(left) < key(right);
}

bool has_same_cause(const Evidence& leader, const Evidence& other) {
  return leader.signature == other.signature &&
         (leader.is_telling || other.reduced != Reduced::Fully ||
          are_alike(leader.traits, other.traits));
}

State state_of(const std::vector<Member>& members) {
  for (const State state : {State::Known, State::New}) {
    if (std::ranges::any_of(members,
                            [&](const Member& each) { return each.specimen->state == state; })) {
      return state;
    }
  }
  return State::Fixed;
}

void complete(Finding& finding, const Counts& symptoms) {
  finding.id = short_digest_of(fmt::format("{} {} {} {}", finding.setup().generator,
                                           finding.oldest->seed, finding.oldest->evidence.signature,
                                           quote_words(finding.oldest->evidence.traits)));
  finding.state = state_of(finding.members);
  std::ranges::stable_sort(finding.members, is_better_evidence);
  std::set<std::string_view> seen;
  for (const Member& member : finding.members) {
    if (seen.insert(member.specimen->symptom).second) {
      finding.similar_cases += symptoms.count_of(member.specimen->symptom);
    }
  }
}

/// A specimen within this run's quota stays, or the next seed would take its place.
void drop_spare_specimens(Campaign& campaign) {
  std::set<const Specimen*> spare;
  for (const Finding& finding : find_findings(campaign)) {
    const auto is_known = [](const Member& each) { return each.specimen->state == State::Known; };
    // Without it, the finding could turn new.
    const auto known = std::ranges::find_if(finding.members, is_known);
    for (size_t index = most_members; index < finding.members.size(); ++index) {
      const Specimen* specimen = finding.members[index].specimen;
      if (specimen != finding.oldest && known != finding.members.begin() + index) {
        spare.insert(specimen);
      }
    }
  }
  for (Part& part : campaign.parts) {
    std::map<std::string, size_t> unconfirmed;
    std::set<uint64_t> seeds;
    for (const Specimen& specimen : part.specimens) {
      const bool is_old = specimen.found_in != campaign.run;
      const bool is_spare = specimen.state == State::Unconfirmed
                                ? specimen.tried_in != campaign.run ||
                                      ++unconfirmed[specimen.symptom] > most_unconfirmed
                                : spare.contains(&specimen);
      if (is_spare && (is_old || specimen.quota == 0)) {
        seeds.insert(specimen.seed);
      }
    }
    std::erase_if(part.specimens, [&](const Specimen& each) { return seeds.contains(each.seed); });
    part.are_specimens_changed |= !seeds.empty();
  }
}

/// Whether a file is named as `Finding::file` names them, and so is not the user's.
bool is_finding_file(std::string_view name) {
  constexpr size_t digest_size = 8;
  const std::string_view stem = name.substr(0, name.find('.'));
  const size_t dash = stem.rfind('-');
  const std::string_view ending = name.substr(stem.size());
  return dash != std::string_view::npos && stem.size() == dash + 1 + digest_size &&
         stem.find_last_not_of("0123456789abcdef") == dash &&
         (ending.rfind('.') == 0 || ending.find(".partial-") != std::string_view::npos);
}

}  // namespace

std::string Finding::file() const {
  return fmt::format("findings/{}-{}-{}{}", setup().generator, specimen().seed,
                     short_digest_of(evidence().program), evidence().extension);
}

std::string Finding::replay_command(const std::string& folder) const {
  if (folder.empty()) {
    return fmt::format("kit-fuzz run --generator {} --seeds {} {}", setup().generator,
                       specimen().seed, setup().options);
  }
  Words words = evidence().replay;
  words.push_back(folder + "/" + file());
  return quote_words(words);
}

std::vector<Finding> find_findings(const Campaign& campaign) {
  std::vector<Member> members;
  Counts symptoms;
  for (const Part& part : campaign.parts) {
    symptoms.add(part.tally.symptoms);
    for (const Specimen& specimen : part.specimens) {
      if (specimen.is_confirmed()) {
        members.push_back({&part, &specimen});
      }
    }
  }
  std::ranges::sort(members, is_older);
  std::vector<Finding> findings;
  for (const Member& member : members) {
    auto finding = std::ranges::find_if(findings, [&](const Finding& each) {
      return has_same_cause(each.oldest->evidence, member.specimen->evidence);
    });
    if (finding == findings.end()) {
      finding = findings.insert(finding, {.oldest = member.specimen});
    }
    finding->members.push_back(member);
  }
  for (Finding& finding : findings) {
    complete(finding, symptoms);
  }
  std::ranges::stable_sort(findings, {}, &Finding::state);
  return findings;
}

void save_findings(Store& store) {
  drop_spare_specimens(store.campaign());
  if (store.folder().empty()) {
    store.commit();
    return;
  }
  const std::string folder = store.folder() + "/findings/";
  make_folders(folder);
  // New files go before the commit and old ones after it, so that no stored finding lacks its own.
  std::set<std::string> wanted;
  for (const Finding& finding : find_findings(store.campaign())) {
    const std::string path = store.folder() + "/" + finding.file();
    wanted.insert(path);
    if (!is_file(path) || kit::read_file(path).empty()) {
      kit::write_file(path, finding.evidence().program);
    }
  }
  store.commit();
  for (const std::string& name : files_in(folder)) {
    if (is_finding_file(name) && !wanted.contains(folder + name)) {
      unlink((folder + name).c_str());
    }
  }
}

}  // namespace lab::fuzz
