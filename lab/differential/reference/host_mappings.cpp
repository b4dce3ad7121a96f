#include "lab/differential/reference/host_mappings.h"

#include <algorithm>
#include <cerrno>
#include <cinttypes>
#include <cstdio>

#include "lab/differential/reference/stop.h"

namespace lab::reference {

bool HostMappings::allows(uint64_t address, uint64_t size, Use use) {
  if (covers(address, size, use)) {
    return true;
  }
  reload();
  return covers(address, size, use);
}

bool HostMappings::covers(uint64_t address, uint64_t size, Use use) const {
  auto mapping = std::partition_point(mappings_.begin(), mappings_.end(),
                                      [&](const Mapping& each) { return each.end <= address; });
  for (; mapping != mappings_.end(); ++mapping) {
    if (address < mapping->begin || (use == Use::Write && !mapping->writable)) {
      return false;
    }
    if (size <= mapping->end - address) {
      return true;
    }
    size -= mapping->end - address;
    address = mapping->end;
  }
  return false;
}

void HostMappings::reload() {
  // The program shares this thread's errno.
  const int program_errno = errno;
  std::FILE* list = std::fopen("/proc/self/maps", "re");
  if (list == nullptr) {
    stop_unsupported("an access to the host's memory without /proc/self/maps");
  }
  mappings_.clear();
  Mapping mapping;
  char read = 0;
  char write = 0;
  while (std::fscanf(list, "%" SCNx64 "-%" SCNx64 " %c%c%*[^\n]", &mapping.begin, &mapping.end,
                     &read, &write) == 4) {
    mapping.writable = write == 'w';
    if (read == 'r') {
      mappings_.push_back(mapping);
    }
  }
  std::fclose(list);
  errno = program_errno;
}

}  // namespace lab::reference
