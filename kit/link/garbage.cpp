// `--gc-sections`: keeps only the loaded sections that relocations lead to from the roots.
#include <algorithm>

#include "kit/link/context.h"

namespace kit::link {

namespace {

using obj::SectionKind;

/// Whether the loader or the C library uses a section that no relocation leads to.
bool is_root(const obj::Section& section) {
  switch (section.kind) {
    case SectionKind::Constructors:
    case SectionKind::Destructors:
    case SectionKind::EarlyConstructors:
    case SectionKind::Note:
      return true;
    default:
      return section.flags.has(obj::SectionFlag::Retained) || section.name == ".init" ||
             section.name == ".fini";
  }
}

class Marker {
 public:
  explicit Marker(Context& context) : context_(context) {}

  void run() {
    find_unwind_edges();
    mark_roots();
    while (!pending_.empty()) {
      const InputSection* section = pending_.back();
      pending_.pop_back();
      for (const obj::Relocation& relocation : section->data->relocations) {
        mark(section->file->symbols[relocation.symbol]);
      }
      for (const Edge& edge : std::ranges::equal_range(unwind_edges_, section, {}, &Edge::code)) {
        mark(edge.symbol);
      }
    }
  }

 private:
  /// Code keeps alive its exception table and personality routine, which only its FDE names.
  struct Edge {
    const InputSection* code;
    const Symbol* symbol;
  };

  void find_unwind_edges() {
    for (const UnwindSection& unwind : context_.unwind_sections) {
      const auto add_edges = [&](const InputSection* code, const UnwindRecord& record) {
        for (uint32_t index = record.first_relocation; index < record.end_relocation; ++index) {
          const obj::SymbolId id = unwind.section->data->relocations[index].symbol;
          unwind_edges_.push_back({code, unwind.section->file->symbols[id]});
        }
      };
      for (const UnwindRecord& record : unwind.records) {
        if (record.code != nullptr) {
          add_edges(record.code, record);
          add_edges(record.code, unwind.records[record.common_part]);
        }
      }
    }
    std::ranges::sort(unwind_edges_, {}, &Edge::code);
  }

  void mark_roots() {
    context_.for_each_section([&](InputSection& section) {
      const bool is_collectable = section.is_loaded() &&
                                  section.data->kind != SectionKind::Unwind &&
                                  section.file != context_.files.front().get();
      if (is_collectable && is_root(*section.data)) {
        pending_.push_back(&section);
      } else if (is_collectable) {
        section.is_live = false;
        section.can_revive = true;
      }
    });
    mark(context_.symbols.find(context_.options.entry));
    for (const std::string& name : context_.options.undefined) {
      mark(context_.symbols.find(name));
    }
    for (const Symbol* symbol : context_.symbols.all()) {
      if (symbol->is_exported) {
        mark(symbol);
      }
    }
  }

  void mark(const Symbol* symbol) {
    if (symbol != nullptr && symbol->is_discarded() && symbol->section->can_revive) {
      symbol->section->is_live = true;
      pending_.push_back(symbol->section);
    }
  }

  Context& context_;
  /// Sorted by `code`.
  std::vector<Edge> unwind_edges_;
  std::vector<const InputSection*> pending_;
};

}  // namespace

void collect_garbage(Context& context) {
  Marker(context).run();
}

}  // namespace kit::link
