// A tiny language with a JIT. Each definition becomes a module of its own, and a line that is only
// an expression is compiled, run and freed.
//
//   line       = "def" name "(" [name {"," name}] ")" expression | expression
//   expression = "if" expression "then" expression "else" expression | sum ["<" sum]
//   sum        = product {("+" | "-") product}
//   product    = atom {("*" | "/") atom}
//   atom       = number | name | name "(" [expression {"," expression}] ")" | "(" expression ")"
//
// Try: tiny_language 'def fib(n) if n < 2 then n else fib(n - 1) + fib(n - 2)' 'fib(30)'
#include <ctype.h>
#include <inttypes.h>
#include <kit/kit.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PARAMETERS = 8, LONGEST_NAME = 31 };
typedef char Name[LONGEST_NAME + 1];

typedef struct Parser {
  const char *next;
  KitCg *cg;
  Name parameters[MOST_PARAMETERS];
  size_t parameter_count;
} Parser;

static _Noreturn void give_up(const char *problem, const char *detail) {
  fprintf(stderr, "error: %s%s\n", problem, detail);
  exit(1);
}

static char peek(Parser *parser) {
  parser->next += strspn(parser->next, " ");
  return *parser->next;
}

static bool accept(Parser *parser, const char *token) {
  const size_t length = strlen(token);
  const bool is_word = isalpha((unsigned char)peek(parser));
  if (strncmp(parser->next, token, length) != 0 ||
      (is_word && isalnum((unsigned char)parser->next[length]))) {
    return false;
  }
  parser->next += length;
  return true;
}

static void expect(Parser *parser, const char *token) {
  if (!accept(parser, token)) {
    give_up("expected ", token);
  }
}

static void read_name(Parser *parser, Name name) {
  size_t length = 0;
  for (peek(parser); isalnum((unsigned char)*parser->next) && length < LONGEST_NAME;) {
    name[length++] = *parser->next++;
  }
  name[length] = '\0';
  if (length == 0) {
    give_up("expected a name", "");
  }
}

// Every function takes and gives 64-bit integers.
static KitCgSymbol declare(KitCg *cg, const char *name, size_t count) {
  KitCgTypeId types[MOST_PARAMETERS];
  for (size_t index = 0; index < count; ++index) {
    types[index] = KIT_CG_I64;
  }
  return kit_cg_declare(cg, name, kit_cg_type_func(cg, KIT_CG_I64, types, count, false), 0);
}

// Each rule leaves its value on the builder's stack.
static void expression(Parser *parser);

static void call(Parser *parser, const char *name) {
  size_t count = 0;
  if (!accept(parser, ")")) {
    do {
      expression(parser);
    } while (++count < MOST_PARAMETERS && accept(parser, ","));
    expect(parser, ")");
  }
  kit_cg_call(parser->cg, declare(parser->cg, name, count), count, 0);
}

static void variable(Parser *parser, const char *name) {
  for (size_t index = 0; index < parser->parameter_count; ++index) {
    if (strcmp(parser->parameters[index], name) == 0) {
      kit_cg_push_local(parser->cg, kit_cg_param(parser->cg, index));
      kit_cg_load(parser->cg);
      return;
    }
  }
  give_up("unknown name ", name);
}

static void atom(Parser *parser) {
  if (isdigit((unsigned char)peek(parser))) {
    char *end;
    kit_cg_push_int(parser->cg, KIT_CG_I64, strtoll(parser->next, &end, 10));
    parser->next = end;
  } else if (accept(parser, "(")) {
    expression(parser);
    expect(parser, ")");
  } else {
    Name name;
    read_name(parser, name);
    (accept(parser, "(") ? call : variable)(parser, name);
  }
}

static void product(Parser *parser) {
  atom(parser);
  while (peek(parser) == '*' || peek(parser) == '/') {
    const KitCgBinOp op = *parser->next++ == '*' ? KIT_CG_IMUL : KIT_CG_SDIV;
    atom(parser);
    kit_cg_binop(parser->cg, op);
  }
}

static void sum(Parser *parser) {
  product(parser);
  while (peek(parser) == '+' || peek(parser) == '-') {
    const KitCgBinOp op = *parser->next++ == '+' ? KIT_CG_IADD : KIT_CG_ISUB;
    product(parser);
    kit_cg_binop(parser->cg, op);
  }
}

static void expression(Parser *parser) {
  KitCg *cg = parser->cg;
  if (accept(parser, "if")) {
    expression(parser);
    expect(parser, "then");
    const KitCgScope choice = kit_cg_if_begin(cg, KIT_CG_I64);
    expression(parser);
    expect(parser, "else");
    kit_cg_if_else(cg, choice);
    expression(parser);
    kit_cg_if_end(cg, choice);
    return;
  }
  sum(parser);
  if (accept(parser, "<")) {
    sum(parser);
    kit_cg_cmp(cg, KIT_CG_LT_S);
    kit_cg_convert(cg, KIT_CG_ZEXT, KIT_CG_I64);
  }
}

static void header(Parser *parser, Name name) {
  read_name(parser, name);
  expect(parser, "(");
  if (!accept(parser, ")")) {
    do {
      read_name(parser, parser->parameters[parser->parameter_count]);
    } while (++parser->parameter_count < MOST_PARAMETERS && accept(parser, ","));
    expect(parser, ")");
  }
}

static void run_line(KitCompiler *compiler, KitJit *jit, const char *line) {
  Parser parser = {.next = line};
  Name name = "(expression)";
  kit_cg_new(compiler, &parser.cg);
  const bool is_definition = accept(&parser, "def");
  if (is_definition) {
    header(&parser, name);
  }
  kit_cg_func_begin(parser.cg, declare(parser.cg, name, parser.parameter_count));
  expression(&parser);
  if (peek(&parser) != '\0') {
    give_up("unexpected ", parser.next);
  }
  kit_cg_ret(parser.cg);
  kit_cg_func_end(parser.cg);

  // A mistake in any call above shows here.
  KitModule *module;
  KitJitModuleId id;
  if (kit_cg_finish(parser.cg, &module) != KIT_OK || kit_jit_add(jit, module, &id) != KIT_OK) {
    give_up(kit_compiler_message(compiler), "");
  }
  kit_cg_free(parser.cg);
  kit_module_free(module);
  if (!is_definition) {
    printf("%" PRId64 "\n", ((int64_t (*)(void))kit_jit_lookup(jit, name))());
    kit_jit_remove(jit, id);
  }
}

static int64_t show(int64_t value) {
  printf("show: %" PRId64 "\n", value);
  return value;
}

int main(int count, char **lines) {
  KitCompiler *compiler;
  KitJit *jit;
  if (kit_compiler_new(&compiler) != KIT_OK || kit_jit_new(compiler, &jit) != KIT_OK) {
    give_up("out of memory", "");
  }
  kit_jit_define_function(jit, "show", (KitFunction)show);
  for (int index = 1; index < count; ++index) {
    run_line(compiler, jit, lines[index]);
  }
  kit_jit_free(jit);
  kit_compiler_free(compiler);
  return 0;
}
