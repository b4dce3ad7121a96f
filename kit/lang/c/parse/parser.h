// The recursive-descent parser. A function that bears a grammar rule's name has the rule above its
// definition. The parser hands what it reads to the checker, so its trees are already typed.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "kit/lang/c/check/builtins.h"
#include "kit/lang/c/check/checker.h"
#include "kit/lang/c/check/declarer.h"
#include "kit/lang/c/parse/token_stream.h"
#include "kit/lang/c/preprocess/literals.h"
#include "kit/lang/c/tree/record_layout.h"
#include "kit/lang/c/tree/statement.h"

namespace kit::lang::c {

class InitializerBuilder;

class Parser : TokenStream {
 public:
  explicit Parser(Unit& unit);

  /// Parses one, and leaves what it defines in the unit. Returns false at the end of the input.
  bool external_declaration();
  void finish() { declarer_.finish_unit(); }

  /// Whether `name` is one of the built-in functions that have a syntax of their own.
  static bool is_special_form(std::string_view name);

 private:
  /// The keywords and names that together give a type.
  struct TypeWords {
    /// `int`, `char`, `double` and their like, or `End`.
    TokenKind base = TokenKind::End;
    Type named;
    uint8_t long_count = 0;
    bool is_short = false;
    bool is_signed = false;
    bool is_unsigned = false;
    bool is_complex = false;
    /// Any of the above has been seen.
    bool has_any = false;
    bool has_conflict = false;
  };

  struct ParameterList {
    /// Those of an old-style list have no type.
    std::span<Local* const> locals;
    /// What else the list declares, which a definition's body can see.
    std::span<TypeNode* const> tags;
    std::span<Entity* const> enumerators;
    /// Computes the sizes of the variable-length arrays in their types.
    Expr* sizes = nullptr;
    bool has_prototype = false;
    bool is_variadic = false;
    bool has_unspecified_length = false;
  };

  /// One `*`, `[...]` or `(...)` of a declarator.
  struct Derivation {
    TypeKind kind = TypeKind::Pointer;
    Qualifiers qualifiers;
    /// `[*]`.
    bool is_unspecified = false;
    /// There are qualifiers or `static` in the brackets.
    bool is_for_parameter = false;
    Place place;
    Expr* length = nullptr;
    const ParameterList* parameters = nullptr;
  };

  enum class DeclaratorKind : uint8_t { Named, Abstract, Parameter };

  /// Collects the statements of a block.
  class StatementList {
   public:
    explicit StatementList(Statement*& first) : end_(&first) {}
    void add(Statement* statement) {
      if (statement != nullptr) {
        *end_ = statement;
        last_ = end_;
        end_ = &statement->next;
      }
    }
    /// Takes off the last statement if it is an expression, and gives that.
    Expr* take_final_expression();

   private:
    Statement** end_;
    Statement** last_ = nullptr;
  };

  struct OpenSwitch {
    SwitchStatement* statement;
    Region* region;
    ScratchList<SwitchCase> cases;
  };

  struct LabelUse {
    Label* label;
    Region* region;
    Place place;
    bool is_jump;
  };

  /// The function that is being defined.
  struct OpenFunction {
    Global* global = nullptr;
    Region* region = nullptr;
    /// The innermost `Lifetime` region.
    Region* lifetime = nullptr;
    Label* break_label = nullptr;
    Label* continue_label = nullptr;
    OpenSwitch* open_switch = nullptr;
    uint32_t label_count = 0;
    uint32_t addressed_label_count = 0;
  };

  struct Branch {
    Expr* test;
    Expr* if_true;
    Place place;
  };

  struct SpecialForm {
    std::string_view name;
    Expr* (Parser::*parse)(Place place);
  };

  template <typename Node, typename... Fields>
  Node* make(StatementKind kind, Place place, Fields... fields) {
    return unit_.trees.make<Node>(Statement(kind, place.use), fields...);
  }

  // specifiers.cpp
  bool starts_type_name(const Token& token) const;
  bool starts_declaration() const;
  bool starts_with_unknown_type() {
    return at(TokenKind::Identifier) && peek().kind == TokenKind::Identifier &&
           scopes_.ordinary.find(token_.name()) == nullptr;
  }
  void declaration_specifiers(Declaration& specifiers);
  bool storage_or_function_specifier(Declaration& specifiers);
  bool type_specifier(TypeWords& words, Declaration& specifiers);
  bool typedef_name(TypeWords& words);
  Type combine(const TypeWords& words, Place place);
  Type qualify(Type type, Qualifiers qualifiers, Place place);
  Qualifiers type_qualifiers(Attributes& given);
  Type typeof_specifier();
  Type atomic_type_specifier();
  void alignment_specifier(Declaration& specifiers);
  void require_no_storage(const Declaration& specifiers, const char* where);

  // attributes.cpp
  bool starts_attribute() {
    return at(TokenKind::Attribute) ||
           (at(TokenKind::LeftBracket) && peek().kind == TokenKind::LeftBracket);
  }
  void attributes(Attributes& into) {
    while (starts_attribute()) {
      attribute_specifier(into);
    }
  }
  void attribute_specifier(Attributes& into);
  void attribute(Attributes& into, bool is_standard);
  AttributeKind attribute_kind(NameId name);
  void attribute_arguments(AttributeKind kind, Attributes& into);
  void attribute_without_arguments(AttributeKind kind, Attributes& into, Place place);
  SymbolDetails& edit_details(Attributes& into);
  ir::Visibility visibility_name();
  uint32_t alignment_value(const IntegerExpr& value);
  Mode mode_name();
  Type apply_mode(Type type, Mode mode, Place place);
  Type apply_vector_size(Type type, uint32_t size, Place place);

  // tags.cpp
  Type tag_reference(TypeKind kind, NameId tag, Place place, bool is_declaration);
  Type tag_to_define(TypeKind kind, NameId tag, Place place);
  Type struct_or_union_specifier();
  void member_declaration(ScratchList<MemberDeclaration>& members);
  MemberDeclaration member_declarator(Declaration declaration);
  uint8_t bit_field_width(const Declaration& declaration);
  void complete_record(Type type, std::span<const MemberDeclaration> members,
                       const LayoutRules& rules, Place place);
  Type enum_specifier();
  Type enum_base_type();
  void enumerator_list(Type type, bool is_fixed, Attributes& type_attributes);
  void complete_enum(Type type, std::span<Enumerator* const> enumerators, const Attributes& given);

  // declarators.cpp
  /// Completes `declaration`. Gives the parameters if it declares a function with a list of them.
  const ParameterList* declarator(Declaration& declaration, DeclaratorKind kind);
  void derivations(Declaration& declaration, DeclaratorKind kind);
  void direct_declarator(Declaration& declaration, DeclaratorKind kind);
  void array_suffix();
  void function_suffix(Place place);
  void parameter_type_list(ParameterList& list, ScratchList<Local*>& locals);
  void keep_inner_declarations(ParameterList& list, Place place);
  Local& parameter_declaration();
  void require_parameter_storage(Declaration& specifiers);
  Type adjust_parameter(Type type);
  Type derive(Type type, const Derivation& derivation);
  Type derive_array(Type element, const Derivation& derivation);
  Type derive_function(Type result, const Derivation& derivation);
  /// `sizes` becomes the computation of the type's run-time sizes, or null.
  Type type_name(Expr*& sizes);
  /// For a type whose run-time sizes are not needed.
  Type type_name();

  // declarations.cpp
  /// `statements` is null at file scope.
  void declaration(Declaration specifiers, StatementList* statements);
  void static_assert_declaration();
  void check_specifiers(const Declaration& declaration);
  void init_declarator(Declaration& declaration, StatementList* statements);
  Expr* deduce_type(Declaration& declaration);
  void static_object(Declaration& declaration, StatementList* statements);
  void automatic_object(Declaration& declaration, StatementList& statements);
  Initializer automatic_initializer(Local& local, Expr* value);
  void variable_length_array(Local& local, StatementList& statements);
  void require_initializable(const Entity& object);
  void flush_sizes(StatementList* statements);
  void initializer(InitializerBuilder& builder);
  void designation(InitializerBuilder& builder);

  // functions.cpp
  void function_definition(Declaration& declaration, const ParameterList& list);
  std::span<Local* const> prototype_parameters(const ParameterList& list);
  std::span<Local* const> old_style_parameters(const ParameterList& list, Type function,
                                               StatementList& statements);
  void old_style_declarations(const ParameterList& list);
  Label& find_label(NameId name);
  Label& use_label(bool is_jump);
  std::span<Label* const> check_labels();
  void check_entry(const Region* from, const Region* to, Place place);
  Region* open_region(RegionKind kind);
  void add_to_lifetime(Local& local);

  // statements.cpp
  BlockStatement* begin_block(Place place, bool has_lifetime);
  BlockStatement* compound_statement(Expr** result);
  Statement* block_statement() { return compound_statement(nullptr); }
  Place block_items(StatementList& statements);
  void block_item(StatementList& statements);
  void local_label_declaration();
  bool starts_label();
  bool label(StatementList& statements);
  void case_label(Label& target);
  Statement* statement();
  Statement* unlabeled_statement(bool is_tail_call);
  Statement* structured_statement(Statement* (Parser::*parse)());
  Statement* expression_statement();
  Expr* parenthesised_condition();
  Statement* if_statement();
  Statement* switch_statement();
  LoopStatement* begin_loop(Place place);
  void loop_body(LoopStatement& loop);
  Statement* while_statement();
  Statement* do_statement();
  Statement* for_statement();
  Statement* goto_statement();
  Statement* jump_to(Label* target, const char* problem);
  Statement* return_statement(bool is_tail_call);
  void check_tail_call(const Expr* value, Place place);

  // assembly.cpp
  std::string_view simple_assembly();
  Statement* assembly_statement();
  Statement* assembly_labels(std::string& text, std::vector<ir::AssemblyOperand>& operands,
                             std::vector<AssemblyArgument>& arguments, Place place);
  AssemblyArgument assembly_operand(ir::AssemblyOperand& operand, bool is_output);

  // expressions.cpp
  Expr* expression();
  Expr* assignment_expression();
  Expr* conditional_expression();
  Expr* conditional_tail(Expr* test);
  const IntegerExpr& constant_expression(const char* what);
  Expr* binary_expression(Expr* left, unsigned lowest_precedence);
  Expr* cast_expression();
  Expr* parenthesised_expression(Place place);
  Expr* unary_expression();
  Expr* size_expression();
  Expr* increment(Operator op, Expr* target, bool is_postfix, Place place);
  Expr* compound_literal(Type type, bool is_static, Place place);
  Expr* postfix_operators(Expr* operand);
  void argument_list(ScratchList<Expr*>& arguments);
  Expr* call(Expr* callee);
  void note_alloca();

  // primaries.cpp
  Expr* primary_expression();
  Expr* identifier();
  Expr* undeclared_identifier(NameId name, Place place);
  Expr* number();
  Expr* character();
  Encoding string_bytes();
  Expr* string_literal();
  /// A plain string's text, which lasts as long as the unit.
  std::string_view plain_string();
  Type code_unit_type(Encoding encoding);
  Expr* function_name();
  Expr* statement_expression(Place place);
  Expr* generic_selection();
  static std::span<const SpecialForm> special_forms();
  Expr* va_arg_arguments(Place place);
  Expr* offsetof_arguments(Place place);
  Expr* types_compatible_arguments(Place place);
  Expr* choose_arguments(Place place);
  Expr* convert_vector_arguments(Place place);

  TypeTable& types_;
  Scopes scopes_;
  Checker checker_;
  Declarer declarer_;
  Builtins builtins_;
  OpenFunction function_;
  NameTable<Label> function_labels_;
  NameTable<Label> local_labels_;
  std::vector<LabelUse> label_uses_;
  std::vector<Global*> kept_statics_;
  /// Computes the sizes of the variable-length arrays in the types read since it was last taken.
  Expr* pending_sizes_ = nullptr;
  /// The parameter list in hand has a `[*]`.
  bool has_unspecified_length_ = false;
  /// By name; one more than the kind, or 0 until it has been looked up.
  std::vector<uint8_t> attribute_kinds_;

  // Stacks for `ScratchList`s, and buffers.
  std::vector<Derivation> derivations_;
  std::vector<Local*> locals_;
  std::vector<Type> parameter_types_;
  std::vector<MemberDeclaration> members_;
  std::vector<Enumerator*> enumerators_;
  std::vector<Expr*> arguments_;
  std::vector<Branch> branches_;
  std::vector<SwitchCase> cases_;
  std::vector<Token> string_tokens_;
  std::string string_bytes_;
};

}  // namespace kit::lang::c
