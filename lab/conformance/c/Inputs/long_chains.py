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


PROGRAMS = {
    "flat": flat,
    "parentheses": lambda: f"int x = {'(' * COUNT}1{')' * COUNT};",
    "blocks": lambda: f"void f(void) {'{' * COUNT}{'}' * COUNT}",
    "pointers": lambda: f"int {'*' * COUNT}x;",
    "members": lambda: f"struct s {{ struct s *n; }} *f(struct s *p) {{ return p{'->n' * COUNT}; }}",
}

print(PROGRAMS[sys.argv[1]]())
