// The memory that this process has mapped.
#pragma once

#include <cstdint>
#include <vector>

namespace lab::reference {

enum class Use : uint8_t { Read, Write };

/// Lets the evaluator report an access to memory that is not there, where it would otherwise crash.
class HostMappings {
 public:
  bool allows(uint64_t address, uint64_t size, Use use);
  /// To be called when a mapping may have been removed or protected.
  void forget() { mappings_.clear(); }

 private:
  struct Mapping {
    uint64_t begin = 0;
    uint64_t end = 0;
    bool writable = false;
  };

  bool covers(uint64_t address, uint64_t size, Use use) const;
  void reload();

  /// The readable ones, in order of address.
  std::vector<Mapping> mappings_;
};

}  // namespace lab::reference
