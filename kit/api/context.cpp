#include "kit/api/context.h"

#include <cxxabi.h>

#include <new>
#include <stdexcept>

#include "kit/ir/verifier/checks.h"

namespace kit::api {

namespace {

KitStatus word_exception(const char* call, std::string& message) {
  try {
    throw;
  } catch (const Refusal& refusal) {
    message = refusal.status == KIT_MISUSE ? call + (": " + refusal.message) : refusal.message;
    return refusal.status;
  } catch (const ir::verifier::BrokenRule& broken) {
    message = call + (": " + broken.problem);
    return KIT_MISUSE;
  } catch (const Failure& failure) {
    const Diagnostic& diagnostic = failure.diagnostic();
    message = diagnostic.file.empty() ? diagnostic.message : render(diagnostic);
    if (message.ends_with('\n')) {
      message.pop_back();
    }
    return status_of(diagnostic.severity);
  }
}

}  // namespace

KitStatus status_of(Severity severity) {
  if (severity == Severity::Unsupported) {
    return KIT_UNSUPPORTED;
  }
  return severity == Severity::Internal ? KIT_INTERNAL : KIT_ERROR;
}

void misuse(std::string_view problem) {
  throw Refusal{KIT_MISUSE, std::string(problem)};
}

// The last messages are short enough for a string to hold with no allocation.
KitStatus report_exception(const char* call, std::string& message) {
  try {
    return word_exception(call, message);
  } catch (const __cxxabiv1::__forced_unwind&) {
    // The thread is being cancelled, which nothing may stop.
    throw;
  } catch (const std::bad_alloc&) {
    message = "out of memory";
    return KIT_NO_MEMORY;
  } catch (const std::length_error&) {
    message = "out of memory";
    return KIT_NO_MEMORY;
  } catch (...) {
    message = "internal error";
    return KIT_INTERNAL;
  }
}

void require_host_module(const KitModule* module) {
  require(module != nullptr, "the module is NULL");
  if (module->target->triple != abi::host_target().triple) {
    misuse("a module for " + std::string(module->target->triple) + " cannot run in this process");
  }
}

}  // namespace kit::api
