#include "kit/stackvm/format/disassembler.h"

#include <fmt/core.h>

#include <bit>
#include <cmath>
#include <map>

#include "kit/stackvm/format/standard.h"
#include "kit/support/diagnostic.h"

namespace kit::stackvm {

namespace {

std::string quote(std::string_view bytes) {
  std::string text = "\"";
  for (const char byte : bytes) {
    if (byte == '"' || byte == '\\' || byte == '\n') {
      text += {'\\', byte == '\n' ? 'n' : byte};
    } else if (byte >= ' ' && byte <= '~') {
      text += byte;
    } else {
      text += fmt::format("\\x{:02x}", static_cast<uint8_t>(byte));
    }
  }
  return text + '"';
}

template <typename Float, typename Bits>
std::string float_text(Bits bits) {
  const auto value = std::bit_cast<Float>(bits);
  return std::isnan(value) ? fmt::format("bits {:#x}", bits) : fmt::format("{}", value);
}

template <typename Element, typename Spell>
std::string angle_list(const std::vector<Element>& elements, Spell spell) {
  std::string text;
  for (const Element& element : elements) {
    text += (text.empty() ? "<" : ", ") + spell(element);
  }
  return text.empty() ? text : text + ">";
}

/// Variables and blocks have no names in a package, so they get some.
std::string variable_name(const FunctionDefinition& function, int64_t number) {
  if (is_index(number, function.parameters.size())) {
    return fmt::format("p{}", number);
  }
  return is_index(~number, function.locals.size()) ? fmt::format("v{}", -number)
                                                   : std::to_string(number);
}

std::string block_name(const FunctionDefinition& function, int64_t number) {
  return fmt::format("{}{}", is_index(number, function.block_offsets.size()) ? "b" : "", number);
}

class Disassembler {
 public:
  Disassembler(const Package& package, const Annotator& annotate, std::string& text)
      : package_(package), annotate_(annotate), text_(text) {}

  void print_package() {
    text_ += fmt::format("\npackage {}\n", package_.name);
    for (const Import& import : package_.imports) {
      text_ += import.package == standard_name ? "" : fmt::format("import {}\n", import.package);
    }
    for (const Typed& parameter : package_.type_parameters) {
      text_ += fmt::format("typeparam {}: {}\n", parameter.name, spell(parameter.type));
    }
    for (const Typed& global : package_.globals) {
      text_ += fmt::format("global {}: {}\n", global.name, spell(global.type));
    }
    for (const ClassDefinition& definition : package_.classes) {
      print_class(definition);
    }
    for (const FunctionDefinition& function : package_.functions) {
      print_function(function);
    }
  }

 private:
  std::optional<std::string> find_name(Reference reference, DefinitionKind kind) const {
    const auto [import, index] = reference;
    if (import == Reference::own && is_index(index, package_.count(kind))) {
      return package_.definition({kind, static_cast<uint32_t>(index)}).name;
    }
    if (is_index(import, package_.imports.size()) &&
        is_index(index, package_.imports[import].names.size())) {
      return package_.imports[import].package + "." + package_.imports[import].names[index];
    }
    return std::nullopt;
  }

  std::string name_of(Reference reference, DefinitionKind kind) const {
    std::optional<std::string> name = find_name(reference, kind);
    if (!name) {
      fail(fmt::format("a declaration in {} names a {} that is not there", package_.name,
                       keyword_of(kind)));
    }
    return std::move(*name);
  }

  std::string spell(const TypeName& type) const {
    if (!is_reference(type.kind)) {
      return std::string(primitive_names[static_cast<size_t>(type.kind)]);
    }
    if (type.kind == Kind::Nothing) {
      fail("a declaration in " + package_.name + " lacks its type");
    }
    const bool is_class = type.kind == Kind::Class;
    return name_of(type.definition,
                   is_class ? DefinitionKind::Class : DefinitionKind::TypeParameter) +
           angle_list(type.arguments, [&](const TypeName& each) { return spell(each); }) +
           (type.is_nullable ? "?" : "");
  }

  std::string spell(const std::vector<Reference>& type_parameters) const {
    return angle_list(type_parameters,
                      [&](Reference each) { return name_of(each, DefinitionKind::TypeParameter); });
  }

  void print_class(const ClassDefinition& definition) {
    text_ += fmt::format("\nclass {}{} extends {} {{\n", definition.name,
                         spell(definition.type_parameters), spell(definition.base));
    for (const Typed& field : definition.fields) {
      text_ += fmt::format("  field {}: {}\n", field.name, spell(field.type));
    }
    for (const MethodDefinition& method : definition.methods) {
      text_ += fmt::format("  method {} = {}\n", method.name,
                           name_of(method.function, DefinitionKind::Function));
    }
    text_ += "}\n";
  }

  void print_function(const FunctionDefinition& function) {
    text_ += fmt::format("\nfunction {}{}(", function.name, spell(function.type_parameters));
    for (size_t index = 0; index < function.parameters.size(); ++index) {
      text_ += fmt::format("{}{}: {}", index > 0 ? ", " : "", variable_name(function, index),
                           spell(function.parameters[index]));
    }
    text_ += fmt::format(") -> {} {{\n", spell(function.result));
    for (int64_t index = 0; index < std::ssize(function.locals); ++index) {
      const TypeName& type = function.locals[index];
      text_ += fmt::format("  local {}{}\n", variable_name(function, ~index),
                           type.kind == Kind::Nothing ? "" : ": " + spell(type));
    }
    print_code(function);
    text_ += "}\n";
  }

  void print_code(const FunctionDefinition& function) {
    std::multimap<int64_t, size_t> blocks;
    for (const int64_t offset : function.block_offsets) {
      blocks.emplace(offset, blocks.size());
    }
    for (std::span<const uint8_t> rest = function.code;;) {
      const int64_t offset = function.code.size() - rest.size();
      for (; !blocks.empty() && blocks.begin()->first == offset; blocks.erase(blocks.begin())) {
        text_ += block_name(function, blocks.begin()->second) + ":\n";
      }
      if (rest.empty()) {
        break;
      }
      try {
        text_ += fmt::format("  {:32} ; {}{}\n", spell(take_instruction(rest), function), offset,
                             annotate_ ? annotate_(function, offset) : "");
      } catch (const Failure& failure) {
        fail(fmt::format("in {}.{} at offset {}: {}", package_.name, function.name, offset,
                         failure.what()));
      }
    }
    if (!blocks.empty()) {
      fail(fmt::format("in {}.{} at offset {}: a block starts where no instruction does",
                       package_.name, function.name, blocks.begin()->first));
    }
  }

  std::string spell(const Instruction& instruction, const FunctionDefinition& function) const {
    const OpcodeInfo& row = info(instruction.opcode);
    std::string text(row.mnemonic);
    if (const std::optional<std::string> names = spell_by_name(instruction, function)) {
      return text + " " + *names;
    }
    for (size_t index = 0; index < count_of(row.immediates); ++index) {
      text += fmt::format("{} {}", index > 0 ? "," : "", instruction.immediates[index]);
    }
    return text;
  }

  std::optional<std::string> spell_by_name(const Instruction& instruction,
                                           const FunctionDefinition& function) const {
    const OpcodeInfo& row = info(instruction.opcode);
    const auto [first, second] = instruction.immediates;
    switch (row.immediates) {
      case Immediates::Float:
        return row.result == Kind::F32 ? float_text<float>(static_cast<uint32_t>(first))
                                       : float_text<double>(static_cast<uint64_t>(first));
      case Immediates::String:
        if (!is_index(first, package_.strings.size())) {
          return std::nullopt;
        }
        return quote(package_.strings[first]);
      case Immediates::Local:
        return variable_name(function, first);
      case Immediates::Block:
        return block_name(function, first);
      case Immediates::TwoBlocks:
        return block_name(function, first) + ", " + block_name(function, second);
      case Immediates::Own:
      case Immediates::Foreign:
        return find_name(reference_in(instruction), named_by(row.operation));
      default:
        return std::nullopt;
    }
  }

  const Package& package_;
  const Annotator& annotate_;
  std::string& text_;
};

}  // namespace

std::string disassemble(std::span<const Package* const> packages, const Annotator& annotate) {
  std::string text = fmt::format("kasm {}\n", format_version);
  for (const Package* package : packages) {
    Disassembler(*package, annotate, text).print_package();
  }
  return text;
}

}  // namespace kit::stackvm
