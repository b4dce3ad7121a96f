// A handler sees the address, PC and registers of a fault, even in hot code, and can resume.
// RUN: %{guest-cc} -static %s -o %t.elf
// RUN: echo ok > %t.expected
// RUN: %{on-every-emulator} %t.elf
#include <signal.h>
#include <sys/mman.h>
#include <ucontext.h>

#include "Inputs/expect.h"

enum { page = 4096, words = 40 * page / sizeof(long) };

static siginfo_t seen;
static mcontext_t state;
static volatile int faults;

static void record(int number, siginfo_t* information, void* context) {
  seen = *information;
  state = ((ucontext_t*)context)->uc_mcontext;
  ++faults;
}

static void open_page(int number, siginfo_t* information, void* context) {
  record(number, information, context);
  mprotect((void*)((long)information->si_addr & -page), page, PROT_READ | PROT_WRITE);
}

static void skip(int number, siginfo_t* information, void* context) {
  record(number, information, context);
  ((ucontext_t*)context)->uc_mcontext.__gregs[REG_PC] += 4;
}

static void go_back(int number, siginfo_t* information, void* context) {
  record(number, information, context);
  ((ucontext_t*)context)->uc_mcontext.__gregs[REG_PC] = state.__gregs[REG_RA];
}

static void handle(int number, void (*handler)(int, siginfo_t*, void*)) {
  sigaction(number, &(struct sigaction){.sa_sigaction = handler, .sa_flags = SA_SIGINFO}, NULL);
}

/* t0 and ft0 count the steps, and t1 is dead but for the handler. */
long fill(long* start, long* end);
extern char filling[];
__asm__(
    "fill: li t0, 0\n"
    "1: addi t0, t0, 1\n"
    "   fcvt.d.l ft0, t0\n"
    "   slli t1, t0, 1\n"
    "filling: sd t0, 0(a0)\n"
    "   li t1, 0\n"
    "   addi a0, a0, 8\n"
    "   bne a0, a1, 1b\n"
    "   mv a0, t0\n"
    "   ret");

static void resumes_in_a_hot_loop(void) {
  long* array = mmap(NULL, words * 8, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  EXPECT(fill(array, array + words) == words);
  handle(SIGSEGV, open_page);
  long* last_page = array + words - page / 8;
  mprotect(last_page, page, PROT_READ);
  EXPECT(fill(array, array + words) == words && faults == 1);
  EXPECT(seen.si_addr == last_page && seen.si_code == SEGV_ACCERR);
  long step = last_page - array + 1;
  EXPECT(state.__gregs[REG_PC] == (long)filling && state.__gregs[REG_A0] == (long)last_page);
  EXPECT(state.__gregs[5] == step && state.__gregs[6] == 2 * step);
  double as_double = step;
  EXPECT(memcmp(&state.__fpregs.__d.__f[0], &as_double, 8) == 0);
}

/* Runs one instruction, which must raise this signal. */
#define EXPECT_FAULT(signal, instruction, operand)                                  \
  do {                                                                              \
    long pc;                                                                        \
    seen.si_signo = 0;                                                              \
    __asm__ volatile(".option push; .option norvc; lla %0, 1f; 1: " instruction     \
                     "; .option pop"                                                \
                     : "=&r"(pc) : "r"(operand) : "memory");                        \
    EXPECT(seen.si_signo == (signal) && state.__gregs[REG_PC] == pc);               \
  } while (0)

static void each_kind(void) {
  const int numbers[] = {SIGSEGV, SIGBUS, SIGILL, SIGTRAP};
  for (int index = 0; index < 4; ++index) {
    handle(numbers[index], skip);
  }
  EXPECT_FAULT(SIGSEGV, "ld zero, 24(%1)", 0L);
  EXPECT(seen.si_addr == (void*)24 && seen.si_code == SEGV_MAPERR);
  EXPECT_FAULT(SIGSEGV, "sb zero, -8(%1)", 0x123456789008L);
  EXPECT(seen.si_addr == (void*)0x123456789000);
  EXPECT_FAULT(SIGSEGV, "sw zero, 0(%1)", filling);
  EXPECT_FAULT(SIGBUS, "amoadd.w zero, zero, (%1)", (char*)&faults + 1);
  char* empty = mmap(NULL, page, PROT_READ, MAP_PRIVATE, memfd_create("empty", 0), 0);
  EXPECT_FAULT(SIGBUS, "lb zero, 5(%1)", empty);
  EXPECT(seen.si_addr == empty + 5);
  EXPECT_FAULT(SIGTRAP, "ebreak", 0);
  EXPECT_FAULT(SIGILL, ".word 0xffffffff", 0);
  EXPECT_FAULT(SIGILL, "csrr zero, mstatus", 0);
  EXPECT_FAULT(SIGILL, "csrw cycle, zero", 0);
  __asm__ volatile("fsrmi 5");
  EXPECT_FAULT(SIGILL, "fadd.d ft0, ft0, ft0, dyn", 0);
  __asm__ volatile("fsrmi 0");

  handle(SIGSEGV, go_back);
  ((void (*)(void))(void*)&state)();
  EXPECT(seen.si_addr == &state && state.__gregs[REG_PC] == (long)&state);
}

int main(void) {
  resumes_in_a_hot_loop();
  each_kind();
  puts("ok");
}
