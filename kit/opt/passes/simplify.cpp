// Folds constants and applies the algebraic rules of kit/opt/rules.
#include "kit/opt/passes/passes.h"
#include "kit/opt/rules/simplifier.h"

namespace kit::opt {

bool simplify(Editor& editor, const Context& context) {
  return Simplifier(editor, context).run();
}

}  // namespace kit::opt
