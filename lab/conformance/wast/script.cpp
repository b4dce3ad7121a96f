#include "lab/conformance/wast/script.h"

#include <nlohmann/json.hpp>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace lab::wast {

namespace {

using nlohmann::json;

std::string text_at(const json& object, const char* key) {
  const auto found = object.find(key);
  return found != object.end() && found->is_string() ? found->get<std::string>() : "";
}

std::vector<Value> values_at(const json& object, const char* key) {
  std::vector<Value> values;
  for (const json& value : object.value(key, json::array())) {
    values.push_back({text_at(value, "type"), text_at(value, "value")});
  }
  return values;
}

Command read_command(const json& object, const std::string& folder) {
  Command command{.kind = text_at(object, "type"),
                  .line = object.at("line").get<uint32_t>(),
                  .path = folder + text_at(object, "filename"),
                  .is_text = text_at(object, "module_type") == "text",
                  .instance = text_at(object, "name"),
                  .registered_as = text_at(object, "as"),
                  .expected = values_at(object, "expected"),
                  .message = text_at(object, "text")};
  if (const auto action = object.find("action"); action != object.end()) {
    command.instance = text_at(*action, "module");
    command.field = text_at(*action, "field");
    command.reads_global = text_at(*action, "type") == "get";
    command.arguments = values_at(*action, "args");
  }
  return command;
}

}  // namespace

Script read_script(const std::string& path) {
  const std::string folder = path.substr(0, path.rfind('/') + 1);
  try {
    const json root = json::parse(kit::read_file(path));
    Script script{.source = text_at(root, "source_filename")};
    for (const json& command : root.at("commands")) {
      script.commands.push_back(read_command(command, folder));
    }
    return script;
  } catch (const json::exception& error) {
    kit::fail("'" + path + "' is not the output of wast2json: " + error.what());
  }
}

}  // namespace lab::wast
