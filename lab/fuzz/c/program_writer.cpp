#include "lab/fuzz/c/program_writer.h"

#include <fmt/core.h>

#include "lab/fuzz/c/c_generator.h"

namespace lab::fuzz::c {

std::string generate_program(Choices& choices, bool portable) {
  Features features;
  for (unsigned index = 0; index < static_cast<unsigned>(Feature::Count); ++index) {
    if (!choices.one_in(3)) {
      features |= static_cast<Feature>(index);
    }
  }
  return ProgramWriter(choices, features, portable).write();
}

ProgramWriter::ProgramWriter(Choices& choices, Features features, bool portable)
    : choices_(choices),
      features_(features),
      types_(choices, portable, features.has(Feature::Floats)),
      expressions_(choices, types_) {}

std::string ProgramWriter::write() {
  text_ = "#include <stdarg.h>\n#include <stdio.h>\n";
  const int64_t record_count = features_.has(Feature::Records) ? choices_.between(1, 5) : 0;
  for (int64_t index = 0; index < record_count; ++index) {
    types_.add_record(features_.has(Feature::BitFields));
    text_ += "\n" + define(*types_.records().back());
  }
  for (const Type* type : types_.floats()) {
    text_ += "\n" + define_range_function(*type);
  }
  write_globals();
  for (int64_t count = choices_.between(1, 4); count > 0; --count) {
    Function function = plan_function();
    write_function(function);
    functions_.push_back(std::move(function));
  }
  write_main();
  return std::move(text_);
}

void ProgramWriter::write_globals() {
  text_ += "\n";
  for (int64_t index = 0, count = choices_.between(3, 7); index < count; ++index) {
    const Type& type = index == 0 ? types_.any_integer() : types_.any_object();
    const std::string name = fresh_name("g");
    const bool is_constant = index != 0 && choices_.one_in(6);
    const char* storage = choices_.one_in(3) ? "static " : "";
    const std::string value = is_constant || !choices_.one_in(8)
                                  ? " = " + expressions_.initialiser(type, true)
                                  : std::string();
    line(
        fmt::format("{}{}{}{};", storage, is_constant ? "const " : "", declare(type, name), value));
    add_variable({name, &type, !is_constant});
  }
}

void ProgramWriter::write_main() {
  const std::vector<Place> globals = expressions_.variables();
  function_ = nullptr;
  calls_left_ = 2;
  text_ += "\n";
  open("int main(void)");
  for (const Function& function : functions_) {
    write_statements(choices_.between(1, 3));
    call(function);
  }
  write_statements(choices_.between(1, 4));
  print_scope(1);
  for (const Place& global : globals) {
    print(global);
  }
  line("return 0;");
  close();
}

void ProgramWriter::line(const std::string& text) {
  text_ += std::string(2 * scopes_.size(), ' ') + text + "\n";
}

void ProgramWriter::open(const std::string& opening) {
  line(opening.empty() ? "{" : opening + " {");
  scopes_.push_back(expressions_.variables().size());
}

void ProgramWriter::close(const std::string& closing) {
  expressions_.variables().resize(scopes_.back());
  scopes_.pop_back();
  line(closing);
}

std::string ProgramWriter::fresh_name(std::string_view stem) {
  return fmt::format("{}{}", stem, ++name_count_);
}

void ProgramWriter::print_scalar(const std::string& name, const std::string& value,
                                 const Type& type) {
  const Type& passed = types_.variadic(type);
  std::string conversion =
      fmt::format("{}{}", passed.width > int_width ? "ll" : "", passed.is_signed ? "d" : "u");
  if (type.kind == Kind::Float) {
    conversion = type.name == "long double" ? ".21Lg" : ".17g";
  }
  const std::string cast = type.is_bit_field ? "(" + passed.name + ")" : "";
  line(fmt::format(R"(printf("{} = %{}\n", {}{});)", name, conversion, cast, value));
}

void ProgramWriter::print(const Place& place) {
  const Type& type = *place.type;
  if (type.is_scalar()) {
    print_scalar(place.text, place.text, type);
  } else if (!type.length_variable.empty()) {
    const std::string index = fresh_name("i");
    open(fmt::format("for (int {0} = 0; {0} < {1}; {0}++)", index, type.length_variable));
    print({fmt::format("{}[{}]", place.text, index), type.element});
    close();
  } else {
    for (unsigned index = 0; index < type.length; ++index) {
      print({fmt::format("{}[{}]", place.text, index), type.element});
    }
    for (const Member& member : type.used_members()) {
      print({place.text + "." + member.name, member.type});
    }
  }
}

void ProgramWriter::print_scope(uint64_t one_in) {
  for (size_t index = scopes_.back(); index < expressions_.variables().size(); ++index) {
    if (choices_.one_in(one_in)) {
      print(Place(expressions_.variables()[index]));
    }
  }
}

}  // namespace lab::fuzz::c
