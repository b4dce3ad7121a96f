// The two ways from IR to a native object. Both fill `object` by the time of their `finish`.
#pragma once

#include <memory>

#include "kit/ir/cg_target.h"
#include "kit/ir/module.h"
#include "kit/obj/object.h"

namespace kit::opt {
class Consumer;
}  // namespace kit::opt

namespace kit::codegen {

struct Backend;

/// Code is always fit for a position-independent executable.
struct Options {
  /// Also fit for a shared library, where another image may replace a definition.
  bool position_independent = false;
  /// Find every thread-local through `__tls_get_addr`, as the JIT needs.
  bool dynamic_tls = false;
};

/// -O0: one pass, with a register cache. It takes the full IR.
std::unique_ptr<ir::CgTarget> make_direct_target(ir::Module& module, const Backend& backend,
                                                 const Options& options, obj::Object& object);

/// -O1 and up: selection and register allocation, for `opt::optimize` to feed.
std::unique_ptr<opt::Consumer> make_optimizing_consumer(ir::Module& module, const Backend& backend,
                                                        const Options& options,
                                                        obj::Object& object);

}  // namespace kit::codegen
