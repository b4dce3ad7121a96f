// Every punctuator and keyword, declared once. The token kinds and their spellings derive from
// here.
#pragma once

// X(kind, spelling)
#define KIT_C_PUNCTUATORS(X)                                                                       \
  X(LeftParen, "(")                                                                                \
  X(RightParen, ")") X(LeftBracket, "[") X(RightBracket, "]") X(LeftBrace, "{") X(RightBrace, "}") \
      X(Dot, ".") X(Arrow, "->") X(PlusPlus, "++") X(MinusMinus, "--") X(Ampersand, "&")           \
          X(Star, "*") X(Plus, "+") X(Minus, "-") X(Tilde, "~") X(Bang, "!") X(Slash, "/")         \
              X(Percent, "%") X(LessLess, "<<") X(GreaterGreater, ">>") X(Less, "<")               \
                  X(Greater, ">") X(LessEqual, "<=") X(GreaterEqual, ">=") X(EqualEqual, "==")     \
                      X(BangEqual, "!=") X(Caret, "^") X(Pipe, "|") X(AmpersandAmpersand, "&&")    \
                          X(PipePipe, "||") X(Question, "?") X(Colon, ":") X(Semicolon, ";")       \
                              X(Ellipsis, "...") X(Comma, ",") X(Equal, "=") X(StarEqual, "*=")    \
                                  X(SlashEqual, "/=") X(PercentEqual, "%=") X(PlusEqual, "+=")     \
                                      X(MinusEqual, "-=") X(LessLessEqual, "<<=")                  \
                                          X(GreaterGreaterEqual, ">>=") X(AmpersandEqual, "&=")    \
                                              X(CaretEqual, "^=") X(PipeEqual, "|=") X(Hash, "#")  \
                                                  X(HashHash, "##")

// X(kind, usual spelling). `identifiers.cpp` adds the other spellings, and says which dialects
// have them.
#define KIT_C_KEYWORDS(X)                                                                          \
  X(Void, "void")                                                                                  \
  X(Bool, "_Bool") X(Char, "char") X(Short, "short") X(Int, "int") X(Long, "long") X(              \
      Signed, "signed") X(Unsigned, "unsigned") X(Float, "float") X(Double, "double")              \
      X(Complex, "_Complex") X(Imaginary, "_Imaginary") X(Int128, "__int128") X(                   \
          BitInt, "_BitInt") X(Float16, "_Float16") X(Float32, "_Float32") X(Float64, "_Float64")  \
          X(Float128, "_Float128") X(Float32x, "_Float32x") X(Float64x, "_Float64x") X(            \
              Decimal32, "_Decimal32") X(Decimal64, "_Decimal64") X(Decimal128, "_Decimal128")     \
              X(Struct, "struct") X(Union, "union") X(Enum, "enum") X(Typeof, "__typeof__") X(     \
                  TypeofUnqual, "__typeof_unqual__") X(AutoType, "__auto_type") X(Const, "const")  \
                  X(Volatile, "volatile") X(Restrict, "__restrict") X(Atomic, "_Atomic")           \
                      X(Typedef, "typedef") X(Extern, "extern") X(Static, "static") X(             \
                          Auto,                                                                    \
                          "auto") X(Register, "register") X(ThreadLocal, "_Thread_local")          \
                          X(Constexpr, "constexpr") X(Inline, "__inline") X(Noreturn, "_Noreturn") \
                              X(Alignas, "_Alignas") X(Attribute, "__attribute__")                 \
                                  X(Extension, "__extension__") X(StaticAssert, "_Static_assert")  \
                                      X(Asm, "__asm__") X(Label, "__label__") X(If, "if") X(       \
                                          Else, "else") X(Switch, "switch")                        \
                                          X(Case, "case")                                          \
                                              X(Default, "default") X(While, "while") X(Do, "do")  \
                                                  X(For, "for") X(Goto, "goto")                    \
                                                      X(Continue, "continue") X(Break, "break") X( \
                                                          Return, "return") X(Sizeof, "sizeof")    \
                                                          X(Alignof, "_Alignof")                   \
                                                              X(Generic, "_Generic") X(Real,       \
                                                                                       "__real__") \
                                                                  X(Imag, "__imag__")              \
                                                                      X(True, "true")              \
                                                                          X(False, "false") X(     \
                                                                              Nullptr, "nullptr")  \
                                                                              X(FunctionName,      \
                                                                                "__func__")
