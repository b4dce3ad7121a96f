"""Prints a C program that is very long or very deep in one way."""

import sys

COUNT = 100_000


def joined(pattern: str, separator: str) -> str:
    return separator.join(pattern.format(index) for index in range(COUNT))


def flat() -> str:
    """Exits with 0 if every chain gives the right value."""
    last = COUNT - 1
    return f"""
static const int table[] = {{{joined("{}", ",")}}};
static long sum(long x) {{ return {joined("x", "+")}; }}
static int any(int x) {{ return {joined("x == {}", "||")}; }}
static int commas(int x) {{ return {joined("x++", ",")}; }}
static int choose(int x) {{ return {joined("x == {0} ? {0} :", " ")} -1; }}
static int test(int x) {{ {joined("if (x == {0}) return {0};", " else ")} return -1; }}
static int select(int x) {{ switch (x) {{ {joined("case {}:", " ")} return 1; }} return 0; }}
static const int *step(const int *p, int x) {{ return p + {joined("x", "+")}; }}
static int hop(int x) {{
  static void *const labels[] = {{{joined("&&l{}", ",")}}};
  {joined("l{}: if (x < 0) return -x; goto *labels[(x = -x, -x)];", " ")}
}}
int main(void) {{
  return !(sum(2) == {2 * COUNT} && any({last}) && commas(0) == {last} && choose({last}) == {last}
           && test({last}) == {last} && select({last}) && step(table, 1)[-1] == {last}
           && hop({last}) == {last});
}}"""


def doubling(first: str, step: str, last: str) -> str:
    """Sixty lines, each of which uses the one before it twice."""
    steps = [step.format(old=index, new=index + 1) for index in range(60)]
    return "\n".join([first, *steps, last])


def shared_types() -> str:
    """Valid, though each type would be astronomically large if it were written out."""
    functions = "typedef void (*A{new})(A{old}, A{old}), (*B{new})(B{old}, B{old});"
    return "\n".join([
        doubling("typedef void (*A0)(void), (*B0)(void);", functions, "A60 same; B60 same;"),
        doubling("struct s0 {};", "struct s{new} {{ struct s{old} a, b; }};", ""),
        doubling("union u0 { int a; };", "union u{new} {{ union u{old} a, b; }};", ""),
        "void take(struct s60 empty, union u60 overlaid) {}",
    ])


def jumps(declaration: str, jump: str) -> str:
    """Five thousand jumps, each out of the scope of two thousand names."""
    names = "".join(declaration.format(index) for index in range(2000))
    return f"void c(int *); void f(int x) {{ {{ {names} {f'if (x) {jump};' * 5000} }} out:; }}"


PROGRAMS = {
    "returns": lambda: jumps("int v{} __attribute__((cleanup(c)));", "return"),
    "gotos": lambda: jumps("int v{}[x];", "goto out"),
    "shared-types": shared_types,
    "tokens": lambda: doubling("#define M0 ;", "#define M{new} M{old} M{old}", "M60"),
    "name": lambda: f"#define P(a) a##a\n#define D(a) P(a)\nint {'D(' * 60}a{')' * 60};",
    "range": lambda: "void f(void) { int a[1 << 24] = {[0 ... (1 << 24) - 1] = 1}; }",
    "cleanups": lambda: "void c(int *); void f(void) {"
    + joined("int v{} __attribute__((cleanup(c)));", "") + "}",
    "flat": flat,
    "parentheses": lambda: f"int x = {'(' * COUNT}1{')' * COUNT};",
    "blocks": lambda: f"void f(void) {'{' * COUNT}{'}' * COUNT}",
    "pointers": lambda: f"int {'*' * COUNT}x;",
    "members": lambda: f"struct s {{ struct s *n; }} *f(struct s *p) {{ return p{'->n' * COUNT}; }}",
}

print(PROGRAMS[sys.argv[1]]())
