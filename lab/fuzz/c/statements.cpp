#include <fmt/core.h>

#include <algorithm>

#include "lab/fuzz/c/program_writer.h"

namespace lab::fuzz::c {
namespace {

/// No statement that holds others begins in a scope as deep as this.
constexpr size_t deepest_scope = 3;
constexpr unsigned longest_variable_length = 4;

}  // namespace

void ProgramWriter::write_statements(int64_t count) {
  for (; count > 0; --count) {
    write_statement();
  }
}

void ProgramWriter::write_statement() {
  struct Row {
    void (ProgramWriter::*write)();
    unsigned weight;
    std::optional<Feature> needs;
    bool nests = false;
  };
  static constexpr Row rows[] = {
      {&ProgramWriter::write_definition, 6},
      {&ProgramWriter::write_assignment, 6},
      {&ProgramWriter::write_update, 3},
      {&ProgramWriter::write_print, 3},
      {&ProgramWriter::write_call, 2},
      {&ProgramWriter::write_jump, 2},
      {&ProgramWriter::write_pointer, 2, Feature::Pointers},
      {&ProgramWriter::write_if, 2, Feature::Branches, true},
      {&ProgramWriter::write_loop, 3, Feature::Loops, true},
      {&ProgramWriter::write_switch, 1, Feature::Switches, true},
      {&ProgramWriter::write_labelled_block, 1, Feature::Gotos, true},
      {&ProgramWriter::write_variable_length_array, 1, Feature::VariableLengthArrays},
  };
  std::vector<const Row*> allowed;
  for (const Row& row : rows) {
    if ((!row.needs || features_.has(*row.needs)) &&
        (!row.nests || scopes_.size() < deepest_scope)) {
      allowed.insert(allowed.end(), row.weight, &row);
    }
  }
  (this->*choices_.pick(allowed)->write)();
}

void ProgramWriter::write_body() {
  write_statements(choices_.between(1, 3));
  print_scope(2);
}

void ProgramWriter::write_definition() {
  const Type& type = types_.any_object();
  const std::string name = fresh_name("v");
  const bool is_static = choices_.one_in(8);
  const bool is_volatile =
      type.is_scalar() && features_.has(Feature::Volatiles) && choices_.one_in(3);
  const std::string value = type.is_scalar() && !is_static
                                ? expressions_.value_for(type, 3)
                                : expressions_.initialiser(type, is_static || choices_.one_in(3));
  const char* storage = is_static ? "static " : "";
  if (!is_volatile) {
    line(fmt::format("{}{} = {};", storage, declare(type, name), value));
  } else {
    // An expression that read it twice would have unsequenced side effects, so a copy is used.
    line(fmt::format("{}volatile {} = {};", storage, declare(type, "hidden_" + name), value));
    line(fmt::format("{} = hidden_{};", declare(type, name), name));
  }
  add_variable({name, &type});
}

void ProgramWriter::write_assignment() {
  const bool takes_records = choices_.one_in(2);
  const Place place = expressions_
                          .find_place([&](const Place& each) {
                            return each.is_writable && (each.type->is_scalar() ||
                                                        (takes_records && each.type->is_record()));
                          })
                          .value_or(expressions_.variables().front());
  line(fmt::format("{} = {};", place.text, expressions_.value_for(*place.type, 3)));
}

void ProgramWriter::write_update() {
  const auto is_writable_integer = [](const Place& each) {
    return each.is_writable && each.type->kind == Kind::Integer;
  };
  const Place place =
      expressions_.find_place(is_writable_integer).value_or(expressions_.variables().front());
  const Type& type = *place.type;
  // Either the sum is computed in a wider type, or it wraps.
  const bool can_add = type.width < int_width - 1 || (!type.is_signed && !type.is_bit_field);
  std::string text;
  if (!can_add || choices_.one_in(3)) {
    const char* operation = choices_.pick({"^=", "|=", "&="});
    text = fmt::format("{} {} {}", place.text, operation, expressions_.integer(2).bare());
  } else if (choices_.one_in(2)) {
    const char* operation = choices_.pick({"+=", "-=", "*="});
    text = fmt::format("{} {} (unsigned){}", place.text, operation, expressions_.integer(2).text);
  } else {
    const std::string operation = choices_.pick({"++", "--"});
    text = choices_.one_in(2) ? place.text + operation : operation + place.text;
  }
  if (choices_.one_in(2)) {
    line(text + ";");
    return;
  }
  const std::string name = fresh_name("v");
  const Type& result = types_.promoted(type);
  line(fmt::format("{} = {};", declare(result, name), text));
  add_variable({name, &result});
}

void ProgramWriter::write_print() {
  const Expression value = expressions_.any(3);
  print_scalar(fresh_name("value"), value.bare(), *value.type);
}

/// The pointer's scope lies inside that of its object.
void ProgramWriter::write_pointer() {
  const bool takes_records = choices_.one_in(2);
  const std::optional<Place> object = expressions_.find_place([&](const Place& place) {
    const Type& type = *place.type;
    return place.is_writable && !type.is_bit_field &&
           (type.is_scalar() || (takes_records && type.is_record()));
  });
  if (object) {
    const std::string name = fresh_name("q");
    line(fmt::format("{} = &{};", declare(*object->type, "*" + name), object->text));
    add_variable({"(*" + name + ")", object->type});
  }
}

void ProgramWriter::write_if() {
  open(fmt::format("if ({})", expressions_.condition(3).bare()));
  write_body();
  if (choices_.one_in(2)) {
    close("} else {");
    scopes_.push_back(expressions_.variables().size());
    write_body();
  }
  close();
}

void ProgramWriter::write_loop() {
  const std::string counter = fresh_name("i");
  const int64_t count = choices_.between(1, 5);
  std::string closing = "}";
  switch (choices_.below(4)) {
    case 0:
      line(fmt::format("int {} = {};", counter, count));
      open(fmt::format("while ({}-- > 0)", counter));
      break;
    case 1:
      line(fmt::format("int {} = 0;", counter));
      open("do");
      closing = fmt::format("}} while (++{} < {});", counter, count);
      break;
    default:
      open(fmt::format("for (int {0} = 0; {0} < {1}; {0}++)", counter, count));
  }
  add_variable({counter, &types_.integer(int_width, true), false});
  jumps_.insert(jumps_.end(), {"break", "continue"});
  write_body();
  jumps_.resize(jumps_.size() - 2);
  close(closing);
}

void ProgramWriter::write_switch() {
  const int64_t step = choices_.pick({1, 1, 1, 3, 1000});
  open(fmt::format("switch ((int)({} % 5) * {})", expressions_.integer(2).text, step));
  const int64_t default_at = choices_.between(-2, 8);
  for (int64_t value = -2; value < 5; ++value) {
    if (value != default_at && choices_.one_in(4)) {
      continue;
    }
    open(value == default_at ? "default:" : fmt::format("case {}:", value * step));
    write_assignment();
    if (!choices_.one_in(3)) {
      line("break;");
    }
    close();
  }
  close();
}

/// A jump out of a block enters the scope of no variable.
void ProgramWriter::write_labelled_block() {
  const std::string label = fresh_name("done");
  open("");
  jumps_.push_back("goto " + label);
  write_statement();
  line(fmt::format("if ({}) goto {};", expressions_.condition(2).bare(), label));
  write_body();
  jumps_.pop_back();
  close();
  line(label + ":;");
}

void ProgramWriter::write_jump() {
  std::string jump;
  if (!jumps_.empty()) {
    jump = choices_.pick(jumps_);
  } else if (function_ != nullptr && function_->result != nullptr && choices_.one_in(3)) {
    jump = "return " + expressions_.value_for(*function_->result, 2);
  } else {
    return;
  }
  line(fmt::format("if ({}) {};", expressions_.condition(2).bare(), jump));
}

void ProgramWriter::write_variable_length_array() {
  const Type& element = types_.any_value();
  const Type* type = &element;
  for (int64_t rank = choices_.between(1, 2); rank > 0; --rank) {
    const std::string length = fresh_name("n");
    line(fmt::format("int {} = ({} & {}) + 1;", length, expressions_.integer(1).text,
                     longest_variable_length - 1));
    type = &types_.array_of(*type, longest_variable_length, length);
  }
  std::string name = fresh_name("vla");
  if (choices_.one_in(3)) {
    line(fmt::format("typedef {};", declare(*type, name + "_type")));
    line(fmt::format("{0}_type {0};", name));
  } else {
    line(declare(*type, name) + ";");
  }
  line(fmt::format(R"(printf("length of {0} = %d\n", (int)(sizeof {0} / sizeof({1})));)", name,
                   element.name));
  if (choices_.one_in(3)) {
    const std::string pointer = fresh_name("rows");
    line(fmt::format("{} = {};", declare(*type->element, "(*" + pointer + ")"), name));
    name = pointer;
  }
  std::string place = name;
  const size_t outer_scopes = scopes_.size();
  for (const Type* level = type; level != &element; level = level->element) {
    const std::string index = fresh_name("i");
    open(fmt::format("for (int {0} = 0; {0} < {1}; {0}++)", index, level->length_variable));
    add_variable({index, &types_.integer(int_width, true), false});
    place += "[" + index + "]";
  }
  line(fmt::format("{} = {};", place, expressions_.value_for(element, 2)));
  while (scopes_.size() > outer_scopes) {
    close();
  }
  add_variable({name, type});
}

}  // namespace lab::fuzz::c
