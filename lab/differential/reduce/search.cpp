#include "lab/differential/reduce/search.h"

#include <algorithm>
#include <vector>

#include "lab/differential/process/workers.h"

namespace lab::reduce {
namespace {

struct Candidate {
  size_t first = 0;
  std::string text;
};

size_t hash_of(const std::string& text) {
  return std::hash<std::string>()(text);
}

size_t count_sites(const Pass& pass, const std::string& text) {
  Window none(0, 0);
  pass.edit(text, none);
  return none.site_count();
}

/// Tests them all at once.
std::vector<bool> test_each(const std::vector<Candidate>& candidates, Search::Test test) {
  Workers workers;
  for (size_t index = 0; index < candidates.size(); ++index) {
    workers.start(index, [&] { return std::string(test(candidates[index].text) ? "yes" : "no"); });
  }
  std::vector<bool> passed(candidates.size());
  while (workers.running() > 0) {
    const Workers::Finished finished = workers.wait();
    passed[finished.tag] = finished.reply == "yes";
  }
  return passed;
}

}  // namespace

bool Search::is_out_of_time() const {
  return monotonic_seconds() > deadline_;
}

std::optional<std::string> Search::find_edit(const Pass& pass, const std::string& text,
                                             size_t& first, size_t width, Test test) {
  size_t site_count = SIZE_MAX;
  while (first < site_count && !is_out_of_time()) {
    std::vector<Candidate> candidates;
    for (; first < site_count && candidates.size() < jobs_; first += width) {
      Window window(first, width);
      std::string edited = pass.edit(text, window);
      site_count = window.site_count();
      if (first < site_count && edited != text && !failed_.contains(hash_of(edited))) {
        candidates.push_back({first, std::move(edited)});
      }
    }
    const std::vector<bool> passed = test_each(candidates, test);
    for (size_t index = 0; index < candidates.size(); ++index) {
      ++candidate_count_;
      if (passed[index]) {
        first = candidates[index].first;
        return std::move(candidates[index].text);
      }
      failed_.insert(hash_of(candidates[index].text));
    }
  }
  return std::nullopt;
}

std::string Search::run(const Pass& pass, std::string text, Test test) {
  size_t width = pass.takes_batches ? count_sites(pass, text) : 1;
  while (width > 0) {
    size_t first = 0;
    while (std::optional<std::string> edited = find_edit(pass, text, first, width, test)) {
      text = std::move(*edited);
    }
    // Batches of two or three save too little to be worth a sweep.
    constexpr size_t smallest_batch = 4;
    const size_t half = std::min(width, count_sites(pass, text)) / 2;
    width = half >= smallest_batch ? half : width > 1 ? 1 : 0;
  }
  return text;
}

}  // namespace lab::reduce
