// What a pass is, and the table of them.
#pragma once

#include <span>
#include <string_view>

#include "kit/opt/editor.h"
#include "kit/opt/optimize.h"
#include "kit/opt/program.h"

namespace kit::opt {

/// All that a pass may know beyond its function.
struct Context {
  ir::Module& module;
  const abi::Target& target;
  const Options& options;
  const Program& program;
  /// Takes the data that a pass makes.
  ir::DefinitionSink& sink;

  bool is_native() const { return options.engine == Engine::Native; }
};

struct Pass {
  std::string_view name;
  std::string_view summary;
  /// Takes any well-formed function and leaves it so, but for blocks that it has cut off. Says
  /// whether it changed anything.
  bool (*run)(Editor& editor, const Context& context) = nullptr;
  /// It never makes a value live across a call, so it may run where a call returns twice.
  bool suits_returns_twice = false;
};

std::span<const Pass> all_passes();
/// Throws a `Failure` that lists the passes if this is not one.
const Pass& find_pass(std::string_view name);

}  // namespace kit::opt
