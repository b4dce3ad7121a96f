#include "kit/lang/c/preprocess/macro_chain.h"

#include <algorithm>
#include <map>

#include "kit/lang/c/preprocess/macros.h"

namespace kit::lang::c {

std::vector<MacroStep> macro_chain(Identifiers& identifiers, NameId outermost, Position spelling) {
  // For each macro that has been reached, the step that named it.
  std::map<NameId, MacroStep> reached{{outermost, {}}};
  std::vector<NameId> queue{outermost};
  for (size_t index = 0; index < queue.size(); ++index) {
    const NameId name = queue[index];
    const Macro* macro = identifiers.macro(name);
    if (macro == nullptr) {
      continue;
    }
    for (const Token& token : macro->body()) {
      const MacroStep step{name, token.place.spelling};
      if (step.position == spelling) {
        std::vector<MacroStep> chain{step};
        while (chain.back().macro != outermost) {
          chain.push_back(reached.at(chain.back().macro));
        }
        std::ranges::reverse(chain);
        return chain;
      }
      if (token.has_name() && reached.emplace(token.name(), step).second) {
        queue.push_back(token.name());
      }
    }
  }
  return {};
}

}  // namespace kit::lang::c
