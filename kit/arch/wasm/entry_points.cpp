// Wasm checks the type of every call, so the C library cannot call `main` without knowing which
// form it has. It calls a function of fixed type instead. There are no destructors either, only
// constructors that can hand one to `atexit`.
#include "kit/arch/wasm/preparation.h"
#include "kit/cg/unsupported.h"

namespace kit::arch::wasm {

namespace {

using ir::Operand;
using ir::Type;

/// What the start-up code of wasi-libc calls.
constexpr std::string_view main_entry = "__main_argc_argv";

void add_main_entry(const ir::FunctionDescriptor& main, cg::Builder& builder) {
  ir::Module& module = builder.module();
  const ir::SymbolId entry = module.intern_symbol(main_entry, ir::SymbolKind::Function);
  module.symbol(entry).linkage = module.symbol(module.find_symbol("main")).linkage;
  const ir::Parameter parameters[] = {{Type::I32}, {Type::Ptr}, {Type::Ptr}};
  const ir::LocalDescriptor locals[] = {{.type = Type::I32}, {.type = Type::Ptr}};
  builder.begin_function(
      {entry, module.intern_signature({{Type::I32}, std::span(parameters, std::size(locals))})},
      locals);
  std::vector<Operand> arguments{Operand::local(Type::I32, ir::LocalId{1}),
                                 Operand::local(Type::Ptr, ir::LocalId{2})};
  const size_t count =
      std::min(module.signature(main.signature).parameters.size(), std::size(parameters));
  if (count > arguments.size()) {
    const ir::SymbolId environment = module.intern_symbol("environ", ir::SymbolKind::Data);
    arguments.push_back(builder.load(Type::Ptr, Operand::global(environment)));
  }
  // A call is adapted to its callee's type, so `main` may return anything.
  const ir::SignatureId signature =
      module.intern_signature({{Type::I32}, std::span(parameters, count)});
  builder.return_value(builder.call(signature, Operand::global(module.find_symbol("main")),
                                    std::span(arguments).first(count)));
  builder.end_function();
}

void register_destructor(const ir::FunctionDescriptor& destructor, cg::Builder& builder) {
  ir::Module& module = builder.module();
  const ir::SignatureId plain = module.intern_signature({});
  const ir::SymbolId handler = module.add_private_symbol("destroy", ir::SymbolKind::Function);
  builder.begin_function({handler, plain}, {});
  builder.call(plain, Operand::global(destructor.symbol), {});
  builder.return_value();
  builder.end_function();

  builder.begin_function({.symbol = module.add_private_symbol("register", ir::SymbolKind::Function),
                          .signature = plain,
                          .constructor_priority = destructor.destructor_priority},
                         {});
  const ir::Parameter parameter{Type::Ptr};
  const Operand address = builder.address_of(Operand::global(handler));
  builder.discard(builder.call(
      module.intern_signature({{Type::I32}, {&parameter, 1}}),
      Operand::global(module.intern_symbol("atexit", ir::SymbolKind::Function)), {&address, 1}));
  builder.return_value();
  builder.end_function();
}

}  // namespace

void add_entry_points(const ir::Tape& tape, cg::Builder& builder) {
  const ir::Module& module = tape.module;
  ir::SymbolId main = module.find_symbol("main");
  for (const ir::Alias alias : tape.aliases) {
    main = alias.alias == main ? alias.target : main;
  }
  for (const ir::Function& function : tape.functions) {
    const ir::FunctionDescriptor& descriptor = function.descriptor;
    const ir::Signature& signature = module.signature(descriptor.signature);
    if (descriptor.constructor_priority != ir::no_priority &&
        (!signature.parameters.empty() || signature.variadic)) {
      cg::fail_unsupported_at(module, descriptor.location,
                              "on Wasm, a constructor with parameters");
    }
    if (descriptor.symbol == main && module.find_symbol(main_entry) == ir::SymbolId::None) {
      add_main_entry(descriptor, builder);
    }
    if (descriptor.destructor_priority != ir::no_priority) {
      register_destructor(descriptor, builder);
    }
  }
}

}  // namespace kit::arch::wasm
