// Symbols, data, functions and their locals.
#include "kit/api/cg/session.h"
#include "kit/ir/verifier/checks.h"

using namespace kit;
using namespace kit::api;

namespace {

constexpr unsigned linkage_flags = KIT_CG_INTERNAL | KIT_CG_WEAK | KIT_CG_HIDDEN;
constexpr unsigned data_flags = linkage_flags | KIT_CG_READ_ONLY | KIT_CG_THREAD_LOCAL;
constexpr unsigned function_flags = linkage_flags | KIT_CG_ALWAYS_INLINE | KIT_CG_NEVER_INLINE |
                                    KIT_CG_CONSTRUCTOR | KIT_CG_DESTRUCTOR;

bool has_all(unsigned flags, unsigned wanted) {
  return (flags & wanted) == wanted;
}

ir::SymbolKind kind_of(const KitCg& cg, KitCgTypeId type, unsigned flags) {
  const bool is_function = cg.types[type].kind == CgType::Kind::Function;
  require((flags & ~(is_function ? function_flags : data_flags)) == 0,
          "a flag is not for this kind of symbol");
  require(!has_all(flags, KIT_CG_INTERNAL | KIT_CG_WEAK) &&
              !has_all(flags, KIT_CG_ALWAYS_INLINE | KIT_CG_NEVER_INLINE),
          "two flags contradict each other");
  if (is_function) {
    require(
        (flags & (KIT_CG_CONSTRUCTOR | KIT_CG_DESTRUCTOR)) == 0 || cg.types[type].members.empty(),
        "a constructor or destructor has no parameters");
    return ir::SymbolKind::Function;
  }
  cg.types.stored(type);
  return has_all(flags, KIT_CG_THREAD_LOCAL) ? ir::SymbolKind::ThreadLocal : ir::SymbolKind::Data;
}

KitCgSymbol declare(KitCg& cg, const char* name, KitCgTypeId type, unsigned flags) {
  flags |= name == nullptr ? KIT_CG_INTERNAL : 0;
  require(name == nullptr || *name != '\0', "the name is empty");
  const ir::SymbolKind kind = kind_of(cg, type, flags);
  const uint32_t first_new = cg.module.symbols().limit();
  const ir::SymbolId id = name == nullptr ? cg.module.add_private_symbol("private", kind)
                                          : cg.module.intern_symbol(name, kind);
  cg.symbols.resize(cg.module.symbols().limit());
  DeclaredSymbol& declared = cg.symbols[to_index(id)];
  if (to_index(id) < first_new) {
    if (declared.type == 0 || declared.flags != flags ||
        cg.types[declared.type].machine != cg.types[type].machine ||
        cg.types[declared.type].signature != cg.types[type].signature) {
      misuse("'" + std::string(cg.module.symbol(id).name) + "' was declared in another way");
    }
    return to_index(id);
  }
  declared = {type, flags};
  ir::Symbol& symbol = cg.module.symbol(id);
  if ((flags & (KIT_CG_INTERNAL | KIT_CG_WEAK)) != 0) {
    symbol.linkage = has_all(flags, KIT_CG_WEAK) ? ir::Linkage::Weak : ir::Linkage::Internal;
  }
  if (has_all(flags, KIT_CG_HIDDEN)) {
    symbol.visibility = ir::Visibility::Hidden;
  }
  return to_index(id);
}

DeclaredSymbol define(KitCg& cg, KitCgSymbol id) {
  if (std::exchange(cg.symbol(id).is_defined, true)) {
    misuse("'" + std::string(cg.module.symbol(ir::SymbolId{id}).name) + "' is already defined");
  }
  return cg.symbol(id);
}

std::vector<ir::DataRelocation> relocations_of(KitCg& cg, std::span<const KitCgPointer> pointers) {
  std::vector<ir::DataRelocation> relocations;
  relocations.reserve(pointers.size());
  for (const KitCgPointer& pointer : pointers) {
    require((pointer.symbol == 0) != (pointer.label == 0), "a pointer names a symbol or a label");
    if (pointer.label != 0) {
      require_function(cg);
      cg.label(pointer.label);
    } else {
      cg.symbol(pointer.symbol);
    }
    relocations.push_back(
        {pointer.offset, ir::SymbolId{pointer.symbol}, ir::LabelId{pointer.label}, pointer.addend});
  }
  std::ranges::sort(relocations, {}, &ir::DataRelocation::offset);
  return relocations;
}

ir::InlinePolicy inline_policy_of(unsigned flags) {
  if (has_all(flags, KIT_CG_ALWAYS_INLINE)) {
    return ir::InlinePolicy::Always;
  }
  return has_all(flags, KIT_CG_NEVER_INLINE) ? ir::InlinePolicy::Never : ir::InlinePolicy::Default;
}

void begin_function(KitCg& cg, KitCgSymbol function) {
  require(cg.function_type == 0, "another function is still open");
  const DeclaredSymbol declared = define(cg, function);
  const CgType& type = cg.types.function(declared.type);
  std::vector<ir::LocalDescriptor> parameters;
  cg.locals.clear();
  cg.labels.clear();
  for (const KitCgTypeId parameter : type.members) {
    parameters.push_back({.type = cg.types[parameter].machine.type});
    const auto id = static_cast<ir::LocalId>(parameters.size());
    cg.locals.push_back({ir::Operand::local(parameters.back().type, id), parameter, true});
  }
  const auto priority = [&](unsigned flag) {
    return has_all(declared.flags, flag) ? ir::default_priority : ir::no_priority;
  };
  cg.builder.begin_function({.symbol = ir::SymbolId{function},
                             .signature = type.signature,
                             .inline_policy = inline_policy_of(declared.flags),
                             .constructor_priority = priority(KIT_CG_CONSTRUCTOR),
                             .destructor_priority = priority(KIT_CG_DESTRUCTOR),
                             .location = cg.builder.location()},
                            parameters);
  cg.function_type = declared.type;
}

}  // namespace

DeclaredSymbol& KitCg::symbol(KitCgSymbol id) {
  require(id < symbols.size() && symbols[id].type != 0, "there is no such symbol");
  return symbols[id];
}

KitCgSymbol kit_cg_declare(KitCg* cg, const char* name, KitCgTypeId type, unsigned flags) {
  return result_of(__func__, cg, [&] { return declare(*cg, name, type, flags); });
}

KitStatus kit_cg_define_data(KitCg* cg, KitCgSymbol symbol, uint32_t alignment, const void* bytes,
                             size_t size, const KitCgPointer* pointers, size_t pointer_count) {
  return attempt(__func__, cg, [&] {
    const DeclaredSymbol declared = define(*cg, symbol);
    const ir::Type type = cg->types.stored(declared.type);
    require(size <= cg->module.size_of(type), "there are more bytes than the type holds");
    ir::verifier::check_alignment(alignment);
    cg->recorder.define_data({.symbol = ir::SymbolId{symbol},
                              .alignment = std::max(alignment, cg->module.alignment_of(type)),
                              .size = cg->module.size_of(type),
                              .read_only = has_all(declared.flags, KIT_CG_READ_ONLY),
                              .bytes = array_of(static_cast<const uint8_t*>(bytes), size),
                              .relocations = relocations_of(*cg, array_of(pointers, pointer_count)),
                              .location = cg->builder.location()});
  });
}

KitStatus kit_cg_define_alias(KitCg* cg, KitCgSymbol alias, KitCgSymbol target) {
  return attempt(__func__, cg, [&] {
    define(*cg, alias);
    cg->symbol(target);
    cg->recorder.define_alias(ir::SymbolId{alias}, ir::SymbolId{target});
  });
}

KitStatus kit_cg_func_begin(KitCg* cg, KitCgSymbol function) {
  return attempt(__func__, cg, [&] { begin_function(*cg, function); });
}

KitStatus kit_cg_func_end(KitCg* cg) {
  return emit(__func__, cg, [&] {
    require(cg->scopes.empty(), "a scope is still open");
    require(cg->stack.empty(), "the stack is not empty");
    if (cg->recorder.is_reachable && cg->types[cg->function_type].element == KIT_CG_VOID) {
      cg->builder.return_value();
    }
    cg->builder.end_function();
    cg->function_type = 0;
  });
}

KitCgLocal kit_cg_param(KitCg* cg, size_t index) {
  return result_of(__func__, cg, [&] {
    require_function(*cg);
    require(index < cg->types[cg->function_type].members.size(), "there is no such parameter");
    return static_cast<KitCgLocal>(index + 1);
  });
}

KitCgLocal kit_cg_local(KitCg* cg, KitCgTypeId type) {
  return result_of(__func__, cg, [&] {
    require_function(*cg);
    const ir::Type machine = type == KIT_CG_I1 ? ir::Type::I1 : cg->types.stored(type);
    cg->locals.push_back({cg->builder.variable({.type = machine}), type, true});
    return static_cast<KitCgLocal>(cg->locals.size());
  });
}
