#include "lab/bench/scaling.h"

#include <fmt/core.h>

namespace lab::bench {

namespace {

std::string huge_function(unsigned size) {
  std::string text = "int f(int);\nint huge(int* p, int a, int b, int c) {\n";
  for (unsigned index = 0; index < size; ++index) {
    text += fmt::format("  if (p[{0}] > a) b += f(c ^ {0}); else c = c * 3 + b;\n", index);
    text += fmt::format("  for (int i = 0; i < b; i++) a += p[i] >> {};\n", index % 7);
    text += fmt::format("  p[{}] = a - c;\n", index);
  }
  return text + "  return a + b + c;\n}\n";
}

std::string many_functions(unsigned size) {
  std::string text = "int f0(int* p, int n);\n";
  for (unsigned index = 1; index <= size; ++index) {
    text += fmt::format(
        "int f{0}(int* p, int n) {{\n  int sum = {0};\n"
        "  for (int i = 0; i < n; i++) sum += p[i] * {0};\n"
        "  return sum > n ? f{1}(p, n - 1) + 1 : sum;\n}}\n",
        index, index / 2);
  }
  return text;
}

std::string huge_switch(unsigned size) {
  std::string text = "int f(int);\nint pick(int key, int a, int b) {\n  switch (key) {\n";
  for (unsigned index = 0; index < size; ++index) {
    // The first half is dense enough for a table, and the rest is not.
    const unsigned label = index < size / 2 ? index : index * 37;
    text += fmt::format("    case {}: a = f(a + {}); {}\n", label, index,
                        index % 4 == 0 ? "b ^= a;" : "break;");
  }
  return text + "  }\n  return a + b;\n}\n";
}

/// C's nesting is limited, so several functions make this long enough to time.
std::string deep_nesting(unsigned size) {
  constexpr unsigned function_count = 40;
  std::string text;
  for (unsigned function = 0; function < function_count; ++function) {
    text += fmt::format("int nest{}(int* p, int sum) {{\n", function);
    for (unsigned depth = 0; depth < size; ++depth) {
      text += fmt::format("{} (p[{}]-- > sum) {{ sum += {};\n", depth % 2 == 0 ? "if" : "while",
                          depth, function);
    }
    text += std::string(size, '}') + "\nreturn sum;\n}\n";
  }
  return text;
}

std::string many_live_values(unsigned size) {
  std::string text = "int f(int);\nint live(int* p) {\n  int sum = 0;\n";
  for (unsigned index = 0; index < size; ++index) {
    text += fmt::format("  int v{0} = f({0});\n", index);
    if (index % 8 == 0) {
      text += fmt::format("  if (v{0} < 0) p[{0}] = f(v{0});\n", index);
    }
  }
  for (unsigned index = 0; index < size; ++index) {
    text += fmt::format("  sum = sum * 3 + v{};\n", index);
  }
  return text + "  return sum;\n}\n";
}

std::string huge_initialiser(unsigned size) {
  std::string text = "struct row { int key; double weight; const char* name; } rows[] = {\n";
  for (unsigned index = 0; index < size; ++index) {
    text += fmt::format("  {{{0}, {0}.5, .name = \"row {0}\"}},\n", index);
  }
  return text + "};\n";
}

std::string many_symbols(unsigned size) {
  std::string text = "int f0(void) { return 0; }\nint main(void) { return f0(); }\n";
  for (unsigned index = 1; index <= size; ++index) {
    text += fmt::format("int d{0} = {0};\nint f{0}(void) {{ return d{0} + f{1}(); }}\n", index,
                        index / 2);
  }
  return text;
}

constexpr Shape shapes[] = {
    {"huge-function", huge_function, 500},        {"many-functions", many_functions, 1000},
    {"huge-switch", huge_switch, 2000},           {"deep-nesting", deep_nesting, 48},
    {"many-live-values", many_live_values, 2000}, {"huge-initialiser", huge_initialiser, 10000},
    {"many-symbols", many_symbols, 5000, true},
};

}  // namespace

std::span<const Shape> all_shapes() {
  return shapes;
}

}  // namespace lab::bench
