// The stages that make a `Program`, in order. Each throws a `Failure` for a bad package.
#pragma once

#include "kit/stackvm/check/program.h"

namespace kit::stackvm {

/// Numbers every definition, resolves imports, and checks all declarations.
void link(const Loader& loader, Program& program);
/// Part of `link`: adds a method to a class that already has those of its base.
void add_method(Program& program, Class& owner, std::string_view name, uint32_t function);

/// Splits the code into steps, and checks that every immediate names something.
void decode(Function& function);
/// Infers the types of the stack and the locals, and checks each step against them.
void verify(Program& program, Function& function);
void make_pointer_maps(Types& types, Function& function);

/// The blocks to which a step that ends its block may go, other than by an exception.
std::vector<uint32_t> successors(const Types& types, const Function& function, const Step& step);

/// Throws a `Failure` that names the function and the offset of its step `index`.
[[noreturn]] void fail_in(const Function& function, size_t index, size_t offset,
                          std::string_view message);

}  // namespace kit::stackvm
