// Initialisers in every form: partial, designated in any order, nested, and with braces left out.
#include <fmt/core.h>

#include <algorithm>

#include "lab/differential/text.h"
#include "lab/fuzz/c/expressions.h"

namespace lab::fuzz::c {
namespace {

/// The elements or members of an aggregate, each named by its designator.
std::vector<Member> parts_of(const Type& type) {
  std::vector<Member> parts = type.used_members();
  for (Member& part : parts) {
    part.name.insert(0, ".");
  }
  for (unsigned index = 0; index < type.length; ++index) {
    parts.push_back({fmt::format("[{}]", index), type.element});
  }
  return parts;
}

}  // namespace

std::string Expressions::initialiser(const Type& type, bool is_constant) {
  if (type.is_scalar()) {
    return is_constant ? types_.constant(type) : value_for(type, 1);
  }
  if (type.kind == Kind::Array && type.element->name.ends_with("char") && choices_.one_in(2)) {
    return string_literal(type.length);
  }
  const std::vector<Member> parts = parts_of(type);
  const bool jumps = choices_.one_in(2);
  std::vector<size_t> unset(parts.size());
  std::ranges::generate(unset, [index = size_t{0}]() mutable { return index++; });
  std::vector<std::string> items;
  // The part that an item with no designator would initialise.
  size_t next = 0;
  const int64_t count = choices_.one_in(2) ? std::ssize(parts) : choices_.between(1, parts.size());
  while (std::ssize(items) < count) {
    const bool goes_on = std::ranges::count(unset, next) != 0 && (!jumps || choices_.one_in(2));
    const size_t index = goes_on ? next : choices_.pick(unset);
    const Type& part = *parts[index].type;
    bool is_nested = false;
    if (!goes_on) {
      items.push_back(parts[index].name + designated_item(part, is_constant, is_nested));
    } else if (choices_.one_in(6)) {
      items.push_back(flat_items(part, is_constant));
    } else if (part.is_record() && !is_constant && choices_.one_in(3)) {
      items.push_back(value_for(part, 1));
    } else {
      items.push_back(initialiser(part, is_constant));
    }
    std::erase(unset, index);
    next = is_nested ? parts.size() : index + 1;
  }
  return "{" + join(items, ", ") + "}";
}

/// The rest of a designator, and the value.
std::string Expressions::designated_item(const Type& type, bool is_constant, bool& is_nested) {
  if (type.is_scalar() || !choices_.one_in(3)) {
    return " = " + initialiser(type, is_constant);
  }
  is_nested = true;
  const std::vector<Member> parts = parts_of(type);
  const Member& part = choices_.pick(parts);
  return part.name + designated_item(*part.type, is_constant, is_nested);
}

/// A value for every scalar, with no braces.
std::string Expressions::flat_items(const Type& type, bool is_constant) {
  if (type.is_scalar()) {
    return initialiser(type, is_constant);
  }
  std::vector<std::string> items;
  for (const Member& part : parts_of(type)) {
    items.push_back(flat_items(*part.type, is_constant));
  }
  return join(items, ", ");
}

/// It may fill the array, and leave no room for the terminator.
std::string Expressions::string_literal(unsigned length) {
  std::string text = "\"";
  for (uint64_t count = choices_.below(length + 1); count > 0; --count) {
    text += choices_.pick({"k", "i", "t", "\\n", "\\000", "\\177"});
  }
  return text + "\"";
}

}  // namespace lab::fuzz::c
