#include "lab/fuzz/campaign/merge.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/fuzz/campaign/findings.h"
#include "lab/fuzz/campaign/folders.h"
#include "lab/fuzz/campaign/libfuzzer.h"

namespace lab::fuzz {
namespace {

/// Counts cannot be taken apart by seed, so a part comes whole, in place of its earlier self.
void merge_part(Campaign& target, Part part, const std::string& folder) {
  const auto is_earlier_self = [&](const Part& other) {
    return other.setup == part.setup && part.checked.includes(other.checked);
  };
  for (const Part& other : target.parts) {
    if (other.setup != part.setup || is_earlier_self(other)) {
      continue;
    }
    if (other.checked.includes(part.checked)) {
      return;
    }
    if (other.checked.overlaps(part.checked)) {
      kit::fail(fmt::format(
          "shard {}/{} of the generator {} in {} has seeds that shard {}/{} has checked too, "
          "and they would count twice; merge the shards of one split, into a folder of their own",
          part.checked.shard.number, part.checked.shard.count, part.setup.generator, folder,
          other.checked.shard.number, other.checked.shard.count));
    }
  }
  const auto earlier = std::ranges::find_if(target.parts, is_earlier_self);
  part.id = earlier != target.parts.end() ? earlier->id : 0;
  part.is_changed = true;
  part.are_specimens_changed = true;
  const ptrdiff_t place = earlier - target.parts.begin();
  std::erase_if(target.parts, is_earlier_self);
  target.parts.insert(target.parts.begin() + place, std::move(part));
}

/// Each shard has filled the quota of a symptom by itself.
void apply_quotas(Campaign& campaign) {
  using Key = std::tuple<std::string, std::string, std::string, uint64_t, std::string>;
  const auto key_of = [](const Setup& setup, const Specimen& specimen) {
    return Key(setup.generator, setup.options, setup.tools, specimen.found_in, specimen.symptom);
  };
  std::map<Key, std::set<uint64_t>> seeds;
  for (const Part& part : campaign.parts) {
    for (const Specimen& specimen : part.specimens) {
      seeds[key_of(part.setup, specimen)].insert(specimen.seed);
    }
  }
  for (Part& part : campaign.parts) {
    const auto is_over_quota = [&](const Specimen& specimen) {
      const std::set<uint64_t>& rivals = seeds.at(key_of(part.setup, specimen));
      const uint64_t rank = std::distance(rivals.begin(), rivals.find(specimen.seed));
      return specimen.quota != 0 && rank >= specimen.quota;
    };
    part.are_specimens_changed |= std::erase_if(part.specimens, is_over_quota) != 0;
  }
}

void copy_corpus(const std::string& from, const std::string& to) {
  for (const std::string& name : files_in(from)) {
    if (!is_file(to + name)) {
      make_folders(to);
      kit::write_file(to + name, kit::read_file(from + name));
    }
  }
}

}  // namespace

void merge_campaigns(Store& target, const Words& folders) {
  Campaign& merged = target.campaign();
  // Each is a folder, and the path of a corpus in it.
  std::set<std::pair<std::string, std::string>> corpora;
  for (const std::string& folder : folders) {
    Store source(folder, Store::Access::Read);
    merged.run = std::max(merged.run, source.campaign().run);
    for (Part& part : source.campaign().parts) {
      if (part.setup.generator.starts_with(libfuzzer_prefix)) {
        corpora.emplace(folder, corpus_folder + part.setup.generator + "/");
      }
      merge_part(merged, std::move(part), folder);
    }
  }
  apply_quotas(merged);
  save_findings(target);
  for (const auto& [folder, corpus] : corpora) {
    copy_corpus(folder + corpus, target.folder() + corpus);
  }
}

Words missing_shards(const Campaign& campaign) {
  std::map<uint64_t, std::set<uint64_t>> present;
  for (const Part& part : campaign.parts) {
    present[part.checked.shard.count].insert(part.checked.shard.number);
  }
  constexpr size_t most_named = 20;
  Words missing;
  for (const auto& [count, numbers] : present) {
    for (uint64_t number = 1; number <= count; ++number) {
      if (missing.size() == most_named) {
        missing.emplace_back("...");
        return missing;
      }
      if (!numbers.contains(number)) {
        missing.push_back(fmt::format("{}/{}", number, count));
      }
    }
  }
  return missing;
}

}  // namespace lab::fuzz
