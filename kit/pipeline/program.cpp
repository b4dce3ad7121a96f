#include "kit/pipeline/program.h"

#include <array>

#include "kit/link/link.h"

namespace kit::pipeline {

namespace {

const HostSymbols& open_libraries(HostSymbols& symbols, const Libraries& libraries) {
  for (const std::string& path : libraries.files) {
    symbols.add_file(path);
  }
  for (const std::string& name : libraries.names) {
    symbols.add_library(name, libraries.folders);
  }
  return symbols;
}

}  // namespace

std::vector<uint8_t> link_executable(const obj::Object& object, const Libraries& libraries) {
  link::Options options{.architecture = object.target->architecture,
                        .library_folders = libraries.folders};
  options.inputs.push_back({link::Input::Kind::Object, "the program", &object});
  for (const std::string& path : libraries.files) {
    options.inputs.push_back({link::Input::Kind::File, path});
  }
  for (const std::string& name : libraries.names) {
    options.inputs.push_back({link::Input::Kind::Library, name});
  }
  // The executable then finds its libraries where the other ways of running do.
  options.run_paths = libraries.folders;
  return link::link(options);
}

JitProgram::JitProgram(std::span<const jit::Input> objects, const Libraries& libraries,
                       bool writes_perf_map)
    : image_(objects,
             {.host = &open_libraries(symbols_, libraries), .writes_perf_map = writes_perf_map}) {}

JitProgram::JitProgram(const obj::Object& object, const Libraries& libraries)
    : JitProgram(std::array{jit::Input{&object}}, libraries) {}

InterpretedProgram::InterpretedProgram(ir::Tape& tape, const opt::Options& optimization,
                                       interp::Options options, const Libraries& libraries,
                                       FatalHandler on_fatal)
    : on_fatal_(on_fatal), program_(hosted_here(options)) {
  open_libraries(symbols_, libraries);
  program_.add(tape, optimization);
}

interp::Options InterpretedProgram::hosted_here(interp::Options options) {
  options.host = this;
  return options;
}

void InterpretedProgram::report_fatal(const interp::Outcome& outcome) {
  if (on_fatal_ != nullptr) {
    on_fatal_(outcome);
  }
}

}  // namespace kit::pipeline
