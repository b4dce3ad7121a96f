/* A bytecode loop: a stack machine that adds up the lengths of Collatz sequences. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum opcode { PUSH, LOAD, STORE, ADD, MULTIPLY, AND, SHIFT, LESS, JUMP, JUMP_IF_ZERO, HALT };
enum variable { START, LIMIT, VALUE, STEPS, VARIABLE_COUNT };

struct instruction {
  uint8_t opcode;
  int16_t operand;
};

static struct instruction program[64];
static int program_length;

static int emit(enum opcode opcode, int operand) {
  program[program_length] = (struct instruction){(uint8_t)opcode, (int16_t)operand};
  return program_length++;
}

static void emit_with_constant(enum variable variable, enum opcode opcode, int constant) {
  emit(LOAD, variable);
  emit(PUSH, constant);
  emit(opcode, 0);
}

static void land(int jump) {
  program[jump].operand = (int16_t)program_length;
}

static void assemble(void) {
  int next_start = emit(LOAD, START);
  emit(STORE, VALUE);
  int next_step = emit(PUSH, 1);
  emit(LOAD, VALUE);
  emit(LESS, 0);
  int reached_one = emit(JUMP_IF_ZERO, 0);
  emit_with_constant(STEPS, ADD, 1);
  emit(STORE, STEPS);
  emit_with_constant(VALUE, AND, 1);
  int is_even = emit(JUMP_IF_ZERO, 0);
  emit_with_constant(VALUE, MULTIPLY, 3);
  emit(PUSH, 1);
  emit(ADD, 0);
  emit(STORE, VALUE);
  emit(JUMP, next_step);
  land(is_even);
  emit_with_constant(VALUE, SHIFT, 1);
  emit(STORE, VALUE);
  emit(JUMP, next_step);
  land(reached_one);
  emit_with_constant(START, ADD, 1);
  emit(STORE, START);
  emit(LOAD, LIMIT);
  emit(LOAD, START);
  emit(LESS, 0);
  emit(JUMP_IF_ZERO, next_start);
  emit(HALT, 0);
}

static void run(const struct instruction* code, int64_t* variables) {
  int64_t stack[16];
  int64_t* top = stack;
  const struct instruction* next = code;
  for (;;) {
    const struct instruction* current = next++;
    switch (current->opcode) {
      case PUSH:
        *++top = current->operand;
        break;
      case LOAD:
        *++top = variables[current->operand];
        break;
      case STORE:
        variables[current->operand] = *top--;
        break;
      case ADD:
        top--;
        top[0] += top[1];
        break;
      case MULTIPLY:
        top--;
        top[0] *= top[1];
        break;
      case AND:
        top--;
        top[0] &= top[1];
        break;
      case SHIFT:
        top--;
        top[0] >>= top[1];
        break;
      case LESS:
        top--;
        top[0] = top[0] < top[1];
        break;
      case JUMP:
        next = code + current->operand;
        break;
      case JUMP_IF_ZERO:
        if (*top-- == 0) {
          next = code + current->operand;
        }
        break;
      default:
        return;
    }
  }
}

int main(int argc, char** argv) {
  int size = argc > 1 ? atoi(argv[1]) : 100;
  int64_t variables[VARIABLE_COUNT] = {[START] = 1, [LIMIT] = 250 * size};
  assemble();
  run(program, variables);
  printf("%lld steps\n", (long long)variables[STEPS]);
  return 0;
}
