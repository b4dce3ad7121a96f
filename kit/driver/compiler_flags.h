// GCC's command line, as `kit cc` and `kit run` take it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "kit/driver/commands.h"
#include "kit/driver/console.h"
#include "kit/lang/c/preprocess/output.h"
#include "kit/link/link.h"
#include "kit/pipeline/compile.h"

namespace kit::driver {

/// Where to stop. Of several that are asked for, the earliest wins.
enum class Stage : uint8_t {
  Dependencies,
  Preprocess,
  Check,
  Record,
  Translate,
  Assembly,
  Compile,
  Link
};

/// What is printed in place of compiling.
enum class Query : uint8_t {
  None,
  Help,
  Version,
  Number,
  Machine,
  SearchFolders,
  Sysroot,
  /// The path of the library or start file that `query_subject` names.
  FileName,
  /// `query_subject` itself.
  Fixed,
};

/// An input, or something else whose place among the inputs matters.
struct Operand {
  enum class Kind : uint8_t { File, Library, LinkerWord };
  Kind kind = Kind::File;
  std::string text;
  /// Set for a file that is a source.
  std::optional<pipeline::Language> language;
};

struct DependencyFlags {
  /// `-MD` or `-MMD`: write the rule as well as compiling.
  bool as_side_effect = false;
  std::string path;
  /// With no targets unless `-MT` or `-MQ` gave some.
  lang::c::MakeRule rule;
};

/// `options.target` points into this, so it stays where it is.
class CompilerFlags {
 public:
  /// Throws a `Failure` for a flag that is unknown, or that kit cannot honour.
  explicit CompilerFlags(Arguments arguments);
  CompilerFlags(const CompilerFlags&) = delete;
  CompilerFlags& operator=(const CompilerFlags&) = delete;

  pipeline::Options options;
  /// Without its inputs, which are among the operands.
  link::Options link;
  std::vector<Operand> operands;
  Stage stage = Stage::Link;
  Query query = Query::None;
  std::string query_subject;
  std::string output;
  pipeline::Preprocessed preprocessed = pipeline::Preprocessed::WithLineMarkers;
  DependencyFlags dependencies;
  Colour colour = Colour::Automatic;
  bool verbose = false;

  std::optional<int> level;
  /// The `-x` in force.
  std::optional<pipeline::Language> language;
  std::optional<bool> char_is_signed;

  void parse(Arguments arguments);

 private:
  abi::Target target_;
};

}  // namespace kit::driver
