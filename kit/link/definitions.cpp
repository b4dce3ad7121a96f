// The ways in which a symbol gets its definition.
#include "kit/link/context.h"

namespace kit::link {

void define(Symbol& symbol, InputFile& file, const obj::Symbol& source) {
  symbol.file = &file;
  symbol.library = nullptr;
  symbol.version = {};
  symbol.section = nullptr;
  symbol.value = source.value;
  symbol.size = source.size;
  symbol.kind = source.kind;
  symbol.binding = source.binding;
  if (source.section != obj::SectionId::None) {
    symbol.definition = Definition::InSection;
    symbol.section = &file.sections[source.section];
    const obj::SectionKind kind = symbol.section->data->kind;
    if (kind == obj::SectionKind::ThreadData || kind == obj::SectionKind::ThreadZero) {
      symbol.kind = obj::SymbolKind::ThreadLocal;
    }
  } else if (source.is_defined()) {
    symbol.definition = source.common ? Definition::Common : Definition::Absolute;
  }
}

obj::SymbolId add_local_symbol(Context& context, InputFile& file, const obj::Symbol& symbol) {
  Symbol& local = context.symbols.make_local();
  define(local, file, symbol);
  file.symbols.add(&local);
  return file.object.symbols.add(symbol);
}

void place_common_symbols(Context& context) {
  for (Symbol* symbol : context.symbols.all()) {
    if (symbol->definition == Definition::Common) {
      symbol->definition = Definition::InSection;
      symbol->section =
          &context.section(symbol->is_thread_local() ? Synthetic::ThreadZeros : Synthetic::Zeros);
      symbol->value = symbol->section->reserve_zeros(symbol->size, symbol->value);
    }
  }
}

void bind_to_library(Symbol& symbol, SharedFile& file, const obj::elf::SharedSymbol& definition) {
  symbol.definition = Definition::Imported;
  symbol.library = &file;
  symbol.version = definition.version;
  symbol.size = definition.size;
  // Only the library's own loader calls a resolver.
  const bool is_indirect = definition.kind == obj::SymbolKind::IndirectFunction;
  symbol.kind = is_indirect ? obj::SymbolKind::Function : definition.kind;
}

}  // namespace kit::link
