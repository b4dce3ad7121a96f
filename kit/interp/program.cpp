#include "kit/interp/program.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>

#include "kit/interp/engine/opcodes.h"
#include "kit/interp/loader.h"
#include "kit/interp/runtime/image.h"
#include "kit/support/diagnostic.h"

namespace kit::interp {

namespace {

/// The functions that have this kind of priority, lowest first.
std::vector<Function*> by_priority(const Image& image, int32_t Function::* priority) {
  std::vector<Function*> functions;
  for (const std::unique_ptr<Unit>& unit : image.units()) {
    for (Function& function : unit->functions) {
      if (function.*priority != ir::no_priority) {
        functions.push_back(&function);
      }
    }
  }
  std::ranges::stable_sort(functions, {}, priority);
  return functions;
}

/// A null-terminated array of writable strings that lasts as long as `arena`.
char** copy_arguments(std::span<const std::string> arguments, Arena& arena) {
  std::vector<char*> pointers;
  pointers.reserve(arguments.size() + 1);
  for (const std::string& argument : arguments) {
    pointers.push_back(arena.copy(std::span(argument.c_str(), argument.size() + 1)).data());
  }
  pointers.push_back(nullptr);
  return arena.copy(std::span<char* const>(pointers)).data();
}

Outcome run_to_exit(Image& image, const Function& main, std::span<const uint64_t> arguments) {
  for (Function* destructor : by_priority(image, &Function::destructor_priority)) {
    image.add_exit_handler({destructor->address()});
  }
  for (const Function* constructor : by_priority(image, &Function::constructor_priority)) {
    Outcome constructed = image.call(*constructor, arguments);
    if (constructed.status != Status::Done) {
      return constructed;
    }
  }
  Outcome returned = image.call(main, arguments);
  if (returned.status != Status::Done) {
    return returned;
  }
  Outcome exited = image.run_exit_handlers(static_cast<int>(returned.value));
  exited.value = returned.value;
  return exited;
}

}  // namespace

bool has_threaded_dispatch() {
  return threaded_dispatcher() != nullptr;
}

void* Host::translate(uint64_t address, uint64_t /*size*/, bool /*is_write*/) {
  return reinterpret_cast<void*>(address);
}

Program::Program(const Options& options) : image_(std::make_unique<Image>(options)) {}

Program::~Program() = default;

void Program::add(ir::Tape& tape, opt::Options optimization) {
  add_to_each(std::array{this}, tape, optimization);
}

void Program::add_to_each(std::span<Program* const> programs, ir::Tape& tape,
                          opt::Options optimization) {
  const abi::Target& host = abi::host_target();
  if (tape.module.triple() != host.triple) {
    fail_unsupported("interpreting a program for " + std::string(tape.module.triple()) + " on " +
                     std::string(host.triple));
  }
  optimization.engine = opt::Engine::Interpreter;
  std::vector<Image*> images;
  for (Program* program : programs) {
    images.push_back(program->image_.get());
  }
  opt::optimize(tape, host, optimization, *make_loader(images, tape));
}

const Function* Program::find_function(std::string_view name) const {
  const Definition* definition = image_->find(name);
  return definition == nullptr ? nullptr : definition->function;
}

void* Program::find_data(std::string_view name) const {
  const Definition* definition = image_->find(name);
  if (definition == nullptr) {
    return nullptr;
  }
  if (const ThreadLocal* variable = definition->thread_local_variable) {
    return reinterpret_cast<void*>(find_thread_local(*variable));
  }
  return definition->address;
}

Outcome Program::call(const Function& function, std::span<const uint64_t> arguments) {
  function.check_argument_count(arguments.size());
  return image_->call(function, arguments);
}

Outcome Program::call(std::string_view name, std::span<const uint64_t> arguments) {
  const Function* function = find_function(name);
  if (function == nullptr) {
    fail("the program has no function '" + std::string(name) + "'");
  }
  return call(*function, arguments);
}

Outcome Program::run_main(std::span<const std::string> arguments) {
  const Function* main = find_function("main");
  if (main == nullptr) {
    fail("the program has no function 'main'");
  }
  char** argument_vector = copy_arguments(arguments, image_->units().back()->arena);
  const uint64_t words[] = {arguments.size(), reinterpret_cast<uint64_t>(argument_vector),
                            reinterpret_cast<uint64_t>(environ)};
  Outcome outcome = run_to_exit(*image_, *main, words);
  image_->forget_exit_handlers();
  // After a trap, native code would lose what is still buffered.
  if (outcome.status != Status::Trap) {
    std::fflush(nullptr);
  }
  return outcome;
}

size_t Program::code_size() const {
  size_t size = 0;
  for (const std::unique_ptr<Unit>& unit : image_->units()) {
    for (const Function& function : unit->functions) {
      size += function.code_size;
    }
  }
  return size;
}

std::vector<ProfiledRun> Program::profile() const {
  std::vector<ProfiledRun> runs;
  for (const std::unique_ptr<Unit>& unit : image_->units()) {
    for (const ProfiledStep* profiled : unit->profile) {
      if (profiled->count == 0) {
        continue;
      }
      if (profiled->starts_run || runs.empty()) {
        runs.emplace_back();
      }
      runs.back().steps.push_back(spell(profiled->step));
      runs.back().counts.push_back(profiled->count);
    }
  }
  return runs;
}

}  // namespace kit::interp
