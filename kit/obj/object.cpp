#include "kit/obj/object.h"

#include <charconv>

namespace kit::obj {

uint32_t constructor_priority(const Section& section) {
  const std::string_view suffix = section.name.substr(section.name.rfind('.') + 1);
  uint32_t priority = UINT32_MAX;
  std::from_chars(suffix.data(), suffix.data() + suffix.size(), priority);
  return priority;
}

}  // namespace kit::obj
