#include "lab/differential/reference/variadic.h"

#include "lab/differential/reference/machine.h"

namespace lab::reference {

namespace {

// Each argument is a word with its type and then its value. The type `Void` ends the list.
constexpr ir::Type tag_type = ir::Type::I64;
constexpr uint64_t tag_size = 8;

uint64_t entry_size(const Machine& machine, ir::Type type) {
  return tag_size + kit::align_up(machine.module().size_of(type), tag_size);
}

}  // namespace

Pointer pack_variadic_arguments(Machine& machine, std::span<const Argument> arguments) {
  uint64_t size = tag_size;
  for (const Argument& argument : arguments) {
    size += entry_size(machine, argument.type);
  }
  Objects& objects = machine.memory().objects();
  const Pointer first = objects.push(size, 1, "...");
  Pointer cursor = first;
  for (const Argument& argument : arguments) {
    machine.store(cursor, tag_type, {kit::to_index(argument.type)});
    machine.store(cursor + tag_size, argument.type, argument.value);
    cursor = cursor + entry_size(machine, argument.type);
  }
  machine.store(cursor, tag_type, {kit::to_index(ir::Type::Void)});
  objects[first.provenance].kind = ObjectKind::VariadicArguments;
  return first;
}

Pointer read_cursor(Machine& machine, Pointer state) {
  const Value cursor = machine.load(state, ir::Type::Ptr);
  if (cursor.unknown != 0) {
    stop_undefined(Fault::UninitialisedRead, "use of a va_list that is not started, or has ended");
  }
  return cursor.pointer();
}

std::optional<Argument> next_variadic_argument(Machine& machine, Pointer& cursor) {
  const Object* list = machine.memory().access(cursor, tag_size, Use::Read).object;
  if (list == nullptr || list->kind != ObjectKind::VariadicArguments) {
    stop_unsupported("a va_list that va_start did not make");
  }
  const auto type = static_cast<ir::Type>(machine.load(cursor, tag_type).bits);
  if (type == ir::Type::Void) {
    return std::nullopt;
  }
  const Argument argument{type, machine.load(cursor + tag_size, type)};
  cursor = cursor + entry_size(machine, type);
  return argument;
}

bool travel_alike(ir::Type first, ir::Type second) {
  constexpr ir::TypeSet words{ir::Type::I64, ir::Type::Ptr};
  return first == second || (ir::contains(words, first) && ir::contains(words, second));
}

std::string_view describe(ir::Type type) {
  static constexpr std::string_view names[] = {
      "nothing",          "a condition",      "an 8-bit integer",  "a 16-bit integer",
      "a 32-bit integer", "a 64-bit integer", "a 128-bit integer", "a float",
      "a double",         "an 80-bit float",  "a 128-bit float",   "a pointer",
      "a va_list"};
  return ir::is_aggregate(type) ? "a structure" : names[kit::to_index(type)];
}

}  // namespace lab::reference
