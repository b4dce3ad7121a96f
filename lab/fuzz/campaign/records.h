// What a campaign learns about its cases. A case is the program of one seed.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "lab/differential/process/words.h"

namespace lab::fuzz {

struct Finding {
  std::string generator;
  uint64_t seed = 0;
  /// As kit-diff spells them.
  std::string verdict;
  std::string kind;
  std::string message;
  Words suspects;
  /// Of the kit that found it.
  std::string version;
  /// The program's name in the campaign's folder; empty if there is no folder.
  std::string file;
  /// A command for a shell.
  std::string replay;
  std::string program;
  /// What kit-diff prints.
  std::string report;

  void fields(auto& wire) {
    wire(generator, seed, verdict, kind, message, suspects, version, file, replay, program, report);
  }
};

/// Numbers of cases, in order of name.
class Counts {
 public:
  struct Entry {
    std::string name;
    uint64_t count = 0;

    void fields(auto& wire) { wire(name, count); }
  };

  void add(const std::string& name, uint64_t count = 1);
  void add(const Counts& other);
  uint64_t total() const;
  uint64_t count_of(std::string_view name) const;
  const std::vector<Entry>& entries() const { return entries_; }

  void fields(auto& wire) { wire(entries_); }

 private:
  std::vector<Entry> entries_;
};

struct Tally {
  /// Every case has one.
  Counts verdicts;
  /// The lanes that gave no result, and why.
  Counts skips;
  std::vector<Finding> findings;
  /// By the clock on the wall.
  double seconds = 0;

  uint64_t cases() const { return verdicts.total(); }
  void fields(auto& wire) { wire(verdicts, skips, findings, seconds); }
};

}  // namespace lab::fuzz
