#include "kit/stackvm/format/names.h"

#include <fmt/core.h>

#include "kit/stackvm/format/standard.h"
#include "kit/support/diagnostic.h"

namespace kit::stackvm {

namespace {

/// Each class has its own copy of the members that it inherits.
constexpr size_t most_members_in_all = size_t{1} << 20;

void check_kind(std::string_view word, Symbol symbol, DefinitionKind kind) {
  if (symbol.kind != kind) {
    fail(
        fmt::format("'{}' is a {}, and not a {}", word, keyword_of(symbol.kind), keyword_of(kind)));
  }
}

/// The class that `definition` extends. Its package is null for `Object`, and where a binary
/// package names no class, which the linker will report.
Names::Found base_of(const ClassDefinition& definition, const Package& package,
                     const Loader& loader) {
  const auto [import, index] = definition.base.definition;
  if (definition.base.kind != Kind::Class) {
    return {};
  }
  if (import == Reference::own && is_index(index, package.classes.size())) {
    return {.package = &package, .symbol = {DefinitionKind::Class, static_cast<uint32_t>(index)}};
  }
  if (!is_index(import, package.imports.size()) ||
      !is_index(index, package.imports[import].names.size())) {
    return {};
  }
  const Package& other = *loader.find(package.imports[import].package);
  const auto found = other.symbols.find(package.imports[import].names[index]);
  if (found == other.symbols.end() || found->second.kind != DefinitionKind::Class) {
    return {};
  }
  return {.package = &other, .symbol = found->second};
}

}  // namespace

Names::Names(Package& package, Loader& loader) : package_(package), loader_(loader) {
  import(std::string(standard_name));
}

void Names::import(const std::string& name) {
  loader_.import(name, package_.path);
  if (imports_.emplace(name, package_.imports.size()).second) {
    package_.imports.push_back({name});
  }
}

Names::Found Names::look_up(std::string_view word) const {
  const size_t dot = word.find('.');
  const bool is_bare = dot == std::string_view::npos;
  const std::string name(is_bare ? word : word.substr(dot + 1));
  const std::string qualifier(is_bare ? standard_name : word.substr(0, dot));
  const auto own = package_.symbols.find(name);
  if (own != package_.symbols.end() && (is_bare || qualifier == package_.name)) {
    return {{.index = own->second.index}, &package_, own->second};
  }
  const auto import = imports_.find(qualifier);
  if (import != imports_.end()) {
    const Package& other = *loader_.find(qualifier);
    if (const auto found = other.symbols.find(name); found != other.symbols.end()) {
      return {{.import = import->second}, &other, found->second};
    }
  } else if (qualifier != package_.name) {
    fail(fmt::format("'{}' needs a line 'import {}'", word, qualifier));
  }
  fail(fmt::format("'{}' is not defined", word));
}

Names::Found Names::find(std::string_view word) {
  Found found = look_up(word);
  if (found.package != &package_) {
    const std::string& name = found.package->definition(found.symbol).name;
    std::vector<std::string>& names = package_.imports[found.reference.import].names;
    const auto [entry, is_new] =
        foreign_names_.emplace(found.package->name + "." + name, names.size());
    if (is_new) {
      names.push_back(name);
    }
    found.reference.index = entry->second;
  }
  return found;
}

Names::Found Names::find(std::string_view word, DefinitionKind kind) {
  const Found found = find(word);
  check_kind(word, found.symbol, kind);
  return found;
}

const Names::Members& Names::members_of(const Package& package, Symbol symbol, size_t depth) {
  const ClassDefinition& definition = package.classes[symbol.index];
  if (const auto known = members_.find(&definition); known != members_.end()) {
    return known->second;
  }
  if (depth > deepest_nesting) {
    fail("the class " + definition.name + " extends itself, or has too many ancestors");
  }
  const Found base = base_of(definition, package, loader_);
  Members members =
      base.package != nullptr ? members_of(*base.package, base.symbol, depth + 1) : Members();
  for (const Typed& field : definition.fields) {
    members.fields[field.name] = members.field_count++;
  }
  for (const MethodDefinition& method : definition.methods) {
    members.methods.emplace(method.name, members.methods.size());
  }
  member_total_ += members.fields.size() + members.methods.size();
  if (member_total_ > most_members_in_all) {
    fail("the classes have too many members in all");
  }
  return members_[&definition] = std::move(members);
}

int64_t Names::find_member(std::string_view word, Immediates immediates) {
  const bool is_field = immediates == Immediates::Field;
  const char* what = is_field ? "field" : "method";
  const size_t dot = word.rfind('.');
  if (dot == std::string_view::npos) {
    fail(fmt::format("a {} is named with its class, as in Point.{}", what, word));
  }
  const std::string_view class_name = word.substr(0, dot);
  const Found owner = look_up(class_name);
  check_kind(class_name, owner.symbol, DefinitionKind::Class);
  const Members& members = members_of(*owner.package, owner.symbol, 0);
  const Numbers& numbers = is_field ? members.fields : members.methods;
  const auto found = numbers.find(std::string(word.substr(dot + 1)));
  if (found == numbers.end()) {
    fail(fmt::format("{} has no {} '{}'", class_name, what, word.substr(dot + 1)));
  }
  return found->second;
}

int64_t Names::intern_string(const std::string& text) {
  const auto [entry, is_new] = strings_.emplace(text, package_.strings.size());
  if (is_new) {
    if (package_.strings.size() >= longest_list) {
      fail(fmt::format("a package may have at most {} strings", longest_list));
    }
    package_.strings.push_back(text);
  }
  return entry->second;
}

}  // namespace kit::stackvm
