// A module or an object as text.
#pragma once

#include <string>

#include "kit/obj/wasm/module.h"

namespace kit::obj::wasm {

/// The whole module in the WebAssembly text format. Functions have the names of the `name` section
/// or of the symbol table. With `relocations`, a comment follows each instruction that has one.
std::string print_text(const Module& module, bool relocations = false);

// Each line of these is a comment of the text format, so that they can go before it.
std::string list_sections(const Module& module);
/// The symbols of an object, or the imports and exports of a linked module.
std::string list_symbols(const Module& module);
std::string list_relocations(const Module& module);

}  // namespace kit::obj::wasm
