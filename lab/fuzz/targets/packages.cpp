// The stack machine's loader and verifier. What they accept is run too, so that the sanitizers see
// any hole in the type rules.
#include <algorithm>
#include <optional>

#include "kit/stackvm/format/binary.h"
#include "kit/stackvm/format/disassembler.h"
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/fuzz/stack/comparison.h"
#include "lab/fuzz/targets/targets.h"

namespace lab::fuzz {

namespace {

namespace vm = kit::stackvm;

/// The engines need not agree on the bits of a NaN.
bool may_expose_nan(const vm::Program& program) {
  return std::ranges::any_of(program.functions, [](const vm::Function& function) {
    return std::ranges::any_of(function.steps, [](const vm::Step& step) {
      return step.operation() == vm::Operation::Reinterpret &&
             is_float(info(step.instruction.opcode).operand);
    });
  });
}

/// Throws unless the bytes, made from a verified program, verify too.
void verify_again(std::string bytes) {
  vm::Loader loader(vm::Loader::Search::Nowhere);
  loader.load(std::move(bytes), "copy");
  const vm::Program program(loader);
}

}  // namespace

void fuzz_package_reader(Bytes input) {
  vm::Loader loader(vm::Loader::Search::Nowhere);
  std::vector<const vm::Package*> packages;
  if (!accepts([&] { packages = loader.load(std::string(kit::as_text(input)), "input"); })) {
    return;
  }
  std::optional<vm::Program> program;
  if (!accepts([&] { program.emplace(loader); })) {
    accepts([&] { vm::disassemble(packages); });
    return;
  }
  verify_again(vm::write_binary(packages));
  verify_again(vm::disassemble(packages));
  if (!accepts([&] { program->entry(); })) {
    return;
  }
  const std::string lanes[] = {"jit-O0", "interp"};
  const std::string lane = stack::compare_engines(*program, lanes).differing_lane;
  if (!lane.empty() && !may_expose_nan(*program)) {
    kit::fail_internal(lane + " differs from the stack loop");
  }
}

}  // namespace lab::fuzz
