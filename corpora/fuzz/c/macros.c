#define TEXT(x) #x
#define JOIN(a, b) a##b
#define CALL(f, ...) f(0 __VA_OPT__(,) __VA_ARGS__)
#define SELF SELF + \
  1
#if defined TEXT && (1 ? 2u : -1) << 3 > 'a' % 7 || __has_include("none.h")
#pragma pack(push, 1)
int JOIN(na, me)(int, ...);
#elif __has_attribute(cold)
#error no
#else
#warning /* comment */ neither
#endif
#line 40 "other.c"
_Pragma("pack(pop)") int SELF_(void) { return CALL(name, TEXT("a\n" L'b'), __LINE__, __FILE__); }
#undef SELF // gone
