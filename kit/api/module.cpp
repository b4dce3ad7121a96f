// Modules: from source, and to objects and text.
#include <cstdlib>
#include <new>
#include <optional>
#include <utility>

#include "kit/api/context.h"
#include "kit/arch/registry.h"
#include "kit/asm/instruction_set.h"
#include "kit/ir/text.h"
#include "kit/obj/formats.h"
#include "kit/obj/wasm/listing.h"
#include "kit/pipeline/translate.h"
#include "kit/support/file.h"

using namespace kit;
using namespace kit::api;

namespace {

ir::Tape record(Context& context, pipeline::Source source) {
  Diagnostics diagnostics;
  std::optional<ir::Tape> tape = pipeline::record(std::move(source), context.options, diagnostics);
  std::string text;
  Severity worst = Severity::Note;
  for (const Diagnostic& diagnostic : diagnostics.all()) {
    text += render(diagnostic);
    worst = std::max(worst, diagnostic.severity);
  }
  if (text.ends_with('\n')) {
    text.pop_back();
  }
  if (!tape) {
    throw Refusal{status_of(worst), std::move(text)};
  }
  context.message = std::move(text);
  return std::move(*tape);
}

std::string emit(KitModule& module, KitOutput output) {
  pipeline::Options options = module.context->options;
  options.target = module.target;
  if (module.target->object_format == kit::abi::ObjectFormat::Wasm &&
      (output == KIT_OUTPUT_OBJECT || output == KIT_OUTPUT_ASSEMBLY)) {
    const std::vector<uint8_t> object = pipeline::translate_to_wasm(module.tape, *module.target);
    return output == KIT_OUTPUT_OBJECT
               ? std::string(as_text(object))
               : obj::wasm::print_text(obj::wasm::decode(object, "the module"), true);
  }
  switch (output) {
    case KIT_OUTPUT_OBJECT:
      return std::string(as_text(obj::write_object(compile(module.tape, options))));
    case KIT_OUTPUT_ASSEMBLY:
      return assembly::print_assembly(compile(module.tape, options),
                                      arch::instruction_set_for(*module.target));
    case KIT_OUTPUT_IR:
      return ir::print(module.tape);
    case KIT_OUTPUT_C:
      return pipeline::translate_to_c(module.tape, *module.target);
    default:
      fail_unsupported("the output " + std::to_string(output));
  }
}

}  // namespace

KitStatus kit_module_from_source(KitCompiler* compiler, KitLanguage language, const char* path,
                                 const char* text, size_t size, KitModule** module) {
  return make_handle(__func__, context_of(compiler), module, [&] {
    require(path != nullptr, "the path is NULL");
    require(text != nullptr || size == 0, "the text is NULL");
    if (language != KIT_LANGUAGE_C && language != KIT_LANGUAGE_IR) {
      fail_unsupported("the language " + std::to_string(language));
    }
    Context& context = *compiler->context;
    pipeline::Source source{
        path, std::string(text, text + size),
        language == KIT_LANGUAGE_C ? pipeline::Language::C : pipeline::Language::Ir};
    return std::make_unique<KitModule>(
        KitModule{compiler->context, context.options.target, record(context, std::move(source))});
  });
}

void kit_module_free(KitModule* module) {
  delete module;
}

KitStatus kit_module_emit(KitModule* module, KitOutput output, char** bytes, size_t* size) {
  if (bytes != nullptr) {
    *bytes = nullptr;
  }
  return guarded_on(__func__, module, [&] {
    require(bytes != nullptr && size != nullptr, "the place for the result is NULL");
    const std::string contents = emit(*module, output);
    *bytes = static_cast<char*>(std::malloc(contents.size() + 1));
    if (*bytes == nullptr) {
      throw std::bad_alloc();
    }
    std::memcpy(*bytes, contents.c_str(), contents.size() + 1);
    *size = contents.size();
  });
}
