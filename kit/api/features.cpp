// What this build is. The build switches reach the API only here.
#include <algorithm>
#include <iterator>
#include <string_view>

#include "kit/include/kit/core.h"

const char* kit_status_name(KitStatus status) {
  static constexpr const char* names[] = {"KIT_OK",          "KIT_ERROR",     "KIT_MISUSE",
                                          "KIT_UNSUPPORTED", "KIT_NO_MEMORY", "KIT_INTERNAL"};
  return status < std::size(names) ? names[status] : "an unknown status";
}

const char* kit_version() {
  return KIT_VERSION;
}

bool kit_has_feature(const char* name) {
  static constexpr std::string_view features[] = {KIT_FEATURES};
  return name != nullptr && std::ranges::find(features, name) != std::end(features);
}
