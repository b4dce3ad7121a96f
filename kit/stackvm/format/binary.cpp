// One description of the layout, `transfer`, serves both the writer and the reader.
#include "kit/stackvm/format/binary.h"

#include <fmt/core.h>

#include <concepts>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace kit::stackvm {

namespace {

constexpr std::string_view magic{"\0kpk", 4};

/// `Record`, whether it is being read or written.
template <typename Actual, typename Record>
concept Is = std::same_as<const Actual, const Record>;

void transfer(auto& stream, Is<int64_t> auto& number) {
  stream.number(number);
}

void transfer(auto& stream, Is<std::string> auto& text) {
  stream.bytes(text);
}

void transfer(auto& stream, Is<Reference> auto& reference) {
  stream.number(reference.import);
  stream.number(reference.index);
}

void transfer(auto& stream, Is<TypeName> auto& type) {
  stream.kind(type.kind);
  if (type.kind == Kind::Class || type.kind == Kind::Variable) {
    stream.flags(type.is_nullable);
    transfer(stream, type.definition);
  }
  if (type.kind == Kind::Class) {
    stream.list(type.arguments, most_type_parameters);
  }
}

void transfer(auto& stream, Is<Typed> auto& typed) {
  stream.name(typed.name);
  transfer(stream, typed.type);
}

void transfer(auto& stream, Is<MethodDefinition> auto& method) {
  stream.name(method.name);
  transfer(stream, method.function);
}

void transfer(auto& stream, Is<ClassDefinition> auto& definition) {
  stream.name(definition.name);
  stream.list(definition.type_parameters, most_type_parameters);
  transfer(stream, definition.base);
  stream.list(definition.fields, most_slots);
  stream.list(definition.methods, most_slots);
}

void transfer(auto& stream, Is<FunctionDefinition> auto& function) {
  stream.name(function.name);
  stream.list(function.type_parameters, most_type_parameters);
  stream.list(function.parameters, most_slots);
  transfer(stream, function.result);
  stream.list(function.locals, most_slots);
  stream.list(function.block_offsets, longest_list);
  stream.bytes(function.code);
}

void transfer(auto& stream, Is<Import> auto& import) {
  stream.name(import.package);
  stream.list(import.names, longest_list * definition_kind_count);
  for (const std::string& name : import.names) {
    stream.check_name(name);
  }
}

void transfer(auto& stream, Is<Package> auto& package) {
  stream.name(package.name);
  stream.list(package.imports, most_packages);
  stream.list(package.strings, longest_list);
  stream.list(package.type_parameters, longest_list);
  stream.list(package.classes, longest_list);
  stream.list(package.globals, longest_list);
  stream.list(package.functions, longest_list);
}

class Writer {
 public:
  void number(int64_t value) { append_number(output_, value); }
  void kind(Kind value) { number(static_cast<int64_t>(value)); }
  void flags(bool is_nullable) { number(is_nullable ? nullable_flag : 0); }
  void name(const std::string& text) { bytes(text); }
  void check_name(const std::string& /*text*/) {}

  void bytes(const auto& content) {
    number(content.size());
    output_.insert(output_.end(), content.begin(), content.end());
  }

  template <typename Element>
  void list(const std::vector<Element>& elements, size_t /*limit*/) {
    number(elements.size());
    for (const Element& element : elements) {
      transfer(*this, element);
    }
  }

  std::string finish() const { return std::string(magic).append(as_text(output_)); }

 private:
  std::vector<uint8_t> output_;
};

class Reader {
 public:
  explicit Reader(std::string_view input) : rest_(as_bytes(input)) {}

  size_t remaining() const { return rest_.size(); }
  void number(int64_t& value) { value = take_number(rest_); }
  void kind(Kind& value) {
    value = static_cast<Kind>(bounded("a type's kind", static_cast<size_t>(Kind::Nothing)));
  }
  void flags(bool& is_nullable) { is_nullable = bounded("a type's flags", nullable_flag) != 0; }

  void name(std::string& text) {
    bytes(text);
    check_name(text);
  }

  static void check_name(const std::string& text) {
    if (!is_name(text) || is_reserved(text)) {
      fail("a name is malformed, or is a reserved word");
    }
  }

  void bytes(auto& content) {
    const size_t size = bounded("a length", largest_file);
    if (size > rest_.size()) {
      fail("the file is cut short");
    }
    content.assign(rest_.begin(), rest_.begin() + size);
    rest_ = rest_.subspan(size);
  }

  template <typename Element>
  void list(std::vector<Element>& elements, size_t limit) {
    // Only types nest without end, and they are at most four lists deep in a file.
    if (++depth_ > largest_type + 4) {
      fail("a type is nested too deeply");
    }
    for (size_t count = bounded("a list's length", limit); count > 0; --count) {
      transfer(*this, elements.emplace_back());
    }
    --depth_;
  }

 private:
  size_t bounded(std::string_view what, size_t limit) {
    const int64_t value = take_number(rest_);
    if (!is_index(value, limit + 1)) {
      fail(fmt::format("{} is {}, and must be from 0 to {}", what, value, limit));
    }
    return value;
  }

  std::span<const uint8_t> rest_;
  size_t depth_ = 0;
};

}  // namespace

bool is_binary_file(std::string_view bytes) {
  return bytes.starts_with(magic);
}

std::string write_binary(std::span<const Package* const> packages) {
  Writer writer;
  writer.number(format_version);
  writer.number(packages.size());
  for (const Package* package : packages) {
    transfer(writer, *package);
  }
  return writer.finish();
}

std::vector<Package> read_binary(std::string_view bytes) {
  if (!is_binary_file(bytes)) {
    fail("this is not a binary package");
  }
  Reader reader(bytes.substr(magic.size()));
  int64_t version = 0;
  std::vector<Package> packages;
  try {
    reader.number(version);
    if (version == format_version) {
      reader.list(packages, most_packages);
      if (packages.empty() || reader.remaining() != 0) {
        fail(packages.empty() ? "there is no package" : "bytes follow the last package");
      }
    }
  } catch (const Failure& failure) {
    fail(fmt::format("malformed package, at byte {}: {}", bytes.size() - reader.remaining(),
                     failure.what()));
  }
  if (version != format_version) {
    fail(fmt::format("this package is of version {}, and this kit reads version {}", version,
                     format_version));
  }
  for (Package& package : packages) {
    package.index_symbols();
  }
  return packages;
}

}  // namespace kit::stackvm
