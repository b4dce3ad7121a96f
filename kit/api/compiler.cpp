// Compilers and their options.
#include <new>
#include <utility>

#include "kit/api/context.h"

using namespace kit;
using namespace kit::api;

namespace {

bool flag_of(int value) {
  require(value == 0 || value == 1, "this option is 0 or 1");
  return value == 1;
}

lang::c::Standard standard_of(int year) {
  using enum lang::c::Standard;
  constexpr std::pair<int, lang::c::Standard> standards[] = {
      {89, C89}, {99, C99}, {11, C11}, {17, C17}, {23, C23}};
  for (const auto& [known, standard] : standards) {
    if (known == year) {
      return standard;
    }
  }
  misuse("the C standard is 89, 99, 11, 17 or 23");
}

void set_option(Context& context, KitOption option, int value) {
  pipeline::Options& options = context.options;
  switch (option) {
    case KIT_OPTION_OPT_LEVEL:
      require(value >= 0 && value <= 2, "the level of optimization is 0, 1 or 2");
      options.optimization.level = value;
      break;
    case KIT_OPTION_DEBUG_INFO:
      options.debug_info = flag_of(value);
      break;
    case KIT_OPTION_PIC:
      options.destination =
          flag_of(value) ? pipeline::Destination::SharedLibrary : pipeline::Destination::Executable;
      break;
    case KIT_OPTION_PERF_MAP:
      context.writes_perf_map = flag_of(value);
      break;
    case KIT_OPTION_C_STANDARD:
      options.c.preprocess.dialect.standard = standard_of(value);
      break;
    case KIT_OPTION_PORTABLE_EDGES:
      options.c.portable_edges = flag_of(value);
      break;
    default:
      fail_unsupported("the option " + std::to_string(option));
  }
}

}  // namespace

KitStatus kit_compiler_new(KitCompiler** compiler) {
  if (compiler == nullptr) {
    return KIT_MISUSE;
  }
  *compiler = nullptr;
  std::string unheard;
  return guarded(__func__, unheard,
                 [&] { *compiler = new KitCompiler{std::make_shared<Context>()}; });
}

void kit_compiler_free(KitCompiler* compiler) {
  delete compiler;
}

const char* kit_compiler_message(const KitCompiler* compiler) {
  return compiler == nullptr ? "the compiler is NULL" : compiler->context->message.c_str();
}

KitStatus kit_compiler_set_option(KitCompiler* compiler, KitOption option, int value) {
  return guarded_on(__func__, compiler, [&] { set_option(*compiler->context, option, value); });
}

KitStatus kit_compiler_set_target(KitCompiler* compiler, const char* triple, const char* sysroot) {
  return guarded_on(__func__, compiler, [&] {
    pipeline::Options& options = compiler->context->options;
    options.target = triple == nullptr ? &abi::host_target() : &abi::find_target(triple);
    options.c.preprocess.sysroot = sysroot == nullptr ? "" : sysroot;
  });
}

KitStatus kit_compiler_add_include_folder(KitCompiler* compiler, const char* folder) {
  return guarded_on(__func__, compiler, [&] {
    require(folder != nullptr, "the folder is NULL");
    compiler->context->options.c.preprocess.include_folders.emplace_back(folder);
  });
}

KitStatus kit_compiler_add_macro(KitCompiler* compiler, const char* definition) {
  return guarded_on(__func__, compiler, [&] {
    require(definition != nullptr, "the definition is NULL");
    compiler->context->options.c.preprocess.macros.push_back({definition});
  });
}
