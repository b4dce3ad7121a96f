#include "kit/arch/csource/backend.h"

#include "kit/arch/csource/function_writer.h"

namespace kit::arch::csource {

std::string translate(const ir::Tape& tape, const abi::Target& target) {
  Unit unit(tape, target);
  std::string functions;
  for (const ir::Function& function : tape.functions) {
    functions += FunctionWriter(function, unit).write();
  }
  functions += unit.main_function();
  const std::string declarations = unit.declarations();
  return unit.prelude.text() + declarations + functions;
}

}  // namespace kit::arch::csource
