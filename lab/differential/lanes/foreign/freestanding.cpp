#include "lab/differential/lanes/foreign/freestanding.h"

#include "kit/obj/formats.h"
#include "kit/support/file.h"
#include "lab/differential/lanes/foreign/loader.h"

namespace lab {
namespace {

/// What the system would give a program of one thread. The library's functions are weak, so that a
/// program may have its own.
constexpr std::string_view support_text = R"text(
#define QUOTE(words) #words
#define EXPAND(words) QUOTE(words)
#define NAME(name) EXPAND(__USER_LABEL_PREFIX__) #name
#define DEFINE(name) ".globl " NAME(name) "\n" NAME(name) ":\n"
#define WEAK __attribute__((weak))
typedef long long word;
typedef __SIZE_TYPE__ size_t;

/* A thread-local's descriptor leads to its initial value, which is the one thread's copy. Every
   page of Linux's stack is there for the asking, so there is nothing to probe. */
#ifdef __x86_64__
enum { call_write = 1, call_getpid = 39, call_kill = 62, call_prctl = 158, call_exit = 231 };
__asm__(".text\n" DEFINE(kit_entry) "subq $32, %rsp\n call " NAME(kit_start) "\n"
        DEFINE(_tlv_bootstrap) "movq 16(%rdi), %rax\n"
        DEFINE(___chkstk_ms) "ret");
static word call_linux(word number, word first, word second, word third) {
  __asm__ volatile("syscall" : "+a"(number) : "D"(first), "S"(second), "d"(third)
                   : "rcx", "r11", "memory");
  return number;
}
static void set_thread(void *block) { call_linux(call_prctl, 0x1001, (word)block, 0); }
static int has_thread(void *block) { return block != 0; }
#else
enum { call_write = 64, call_exit = 94, call_kill = 129, call_getpid = 172 };
__asm__(".text\n .p2align 2\n" DEFINE(kit_entry) "bl " NAME(kit_start) "\n"
        DEFINE(_tlv_bootstrap) "ldr x0, [x0, #16]\n"
        DEFINE(__chkstk) "ret\n"
        DEFINE(kit_call_linux) "mov x8, x0\n mov x0, x1\n mov x1, x2\n mov x2, x3\n svc #0\n ret");
word kit_call_linux(word number, word first, word second, word third);
#define call_linux kit_call_linux
static void set_thread(void *block) { __asm__ volatile("mov x18, %0" : : "r"(block)); }
static int has_thread(void *block) {
  void *present;
  __asm__ volatile("mov %0, x18" : "=r"(present));
  return present == block;
}
#endif

extern void (*const kit_constructors[])(void), (*const kit_destructors[])(void);
extern char kit_thread_block[];
int main(int, char **);
int _tls_index = 1;
static void *thread_blocks[2] = {0, kit_thread_block};
static void *thread[12] = {[11] = thread_blocks};
static char buffer[4096];
static int buffered;

WEAK void __main(void) {}
WEAK word write(int descriptor, const void *bytes, size_t size) {
  return call_linux(call_write, descriptor, (word)bytes, size);
}
WEAK int fflush(void *stream) {
  call_linux(call_write, 1, (word)buffer, buffered);
  return buffered = 0;
}
WEAK void abort(void) { call_linux(call_kill, call_linux(call_getpid, 0, 0, 0), 6, 0); }
WEAK void exit(int status) {
  for (int index = 0; kit_destructors[index] != 0; ++index) kit_destructors[index]();
  fflush(0);
  if (!has_thread(thread)) abort();
  call_linux(call_exit, status, 0, 0);
}
void kit_start(void) {
  static char *arguments[] = {"./program", 0};
  set_thread(thread);
  for (int index = 0; kit_constructors[index] != 0; ++index) kit_constructors[index]();
  exit(main(1, arguments));
}

WEAK void *memmove(void *to, const void *from, size_t size) {
  for (size_t count = 0; count < size; ++count) {
    size_t index = to < from ? count : size - 1 - count;
    ((volatile char *)to)[index] = ((const char *)from)[index];
  }
  return to;
}
WEAK void *memcpy(void *to, const void *from, size_t size) { return memmove(to, from, size); }
WEAK void *memset(void *to, int byte, size_t size) {
  while (size != 0) ((volatile char *)to)[--size] = byte;
  return to;
}
WEAK void bzero(void *to, size_t size) { memset(to, 0, size); }
WEAK void __bzero(void *to, size_t size) { memset(to, 0, size); }
WEAK int memcmp(const void *left, const void *right, size_t size) {
  const unsigned char *first = left, *second = right;
  for (size_t index = 0; index < size; ++index) {
    if (first[index] != second[index]) return first[index] - second[index];
  }
  return 0;
}
WEAK size_t strlen(const char *text) {
  size_t size = 0;
  while (((const volatile char *)text)[size] != 0) ++size;
  return size;
}

static int put(char byte) {
  if (buffered == sizeof buffer) fflush(0);
  buffer[buffered++] = byte;
  return 1;
}
static int put_text(const char *text, int width, char filler) {
  int count = 0;
  for (width -= strlen(text); width > 0; --width) count += put(filler);
  while (*text != 0) count += put(*text++);
  return count;
}
static int put_number(unsigned long long value, char letter, int width, char filler) {
  char digits[24], *first = digits + 23;
  int is_negative = letter == 'd' && (word)value < 0, base = letter == 'x' ? 16 : 10;
  *first = 0;
  value = is_negative ? -value : value;
  do *--first = "0123456789abcdef"[value % base]; while ((value /= base) != 0);
  if (is_negative && filler == '0') return put('-') + put_text(first, width - 1, filler);
  if (is_negative) *--first = '-';
  return put_text(first, width, filler);
}
WEAK int putchar(int byte) { return put(byte), byte; }
WEAK int puts(const char *text) { return put_text(text, 0, ' ') + put('\n'); }
WEAK int printf(const char *format, ...) {
  int count = 0;
  __builtin_va_list list;
  __builtin_va_start(list, format);
  for (; *format != 0; ++format) {
    if (*format != '%' || *++format == '%') {
      count += put(*format);
      continue;
    }
    char filler = *format == '0' ? '0' : ' ';
    int width = 0, size = sizeof(int);
    while (*format >= '0' && *format <= '9') width = 10 * width + *format++ - '0';
    for (; *format == 'l' || *format == 'z'; ++format) {
      size = *format == 'l' && format[-1] != 'l' ? sizeof(long) : sizeof(word);
    }
    if (*format == 's') {
      count += put_text(__builtin_va_arg(list, char *), width, filler);
    } else if (*format == 'c' && width == 0) {
      count += put(__builtin_va_arg(list, int));
    } else if (*format == 'd' || *format == 'u' || *format == 'x') {
      word value = size == sizeof(word) ? __builtin_va_arg(list, word) : __builtin_va_arg(list, int);
      count += put_number(size == sizeof(word) || *format == 'd' ? value : (unsigned)value, *format,
                          width, filler);
    } else {
      static const char refusal[] = "this conversion of printf";
      call_linux(call_write, 2, (word)refusal, sizeof refusal - 1);
      call_linux(call_exit, 1, 0, 0);
    }
  }
  __builtin_va_end(list);
  return count;
}
)text";

/// What the text above writes last when it meets a format that it lacks.
constexpr std::string_view printf_refusal = "this conversion of printf";

class FreestandingSystem final : public ForeignSystem {
 public:
  explicit FreestandingSystem(Words runner) : runner_(std::move(runner)) {}

  std::string missing() const override {
    return runner_.empty() || !find_program(runner_[0]).empty() ? "" : "install qemu-user";
  }
  std::string_view support_source() const override { return support_text; }
  bool runs_tapes() const override { return true; }
  Outcome link_and_run(const Words& objects, const Task& task, Sandbox& sandbox) const override;

 private:
  Words runner_;
};

Outcome FreestandingSystem::link_and_run(const Words& objects, const Task& task,
                                         Sandbox& sandbox) const {
  if (!task.program->options.arguments.empty()) {
    return problem_outcome(Status::Unsupported, "this lane passes no arguments");
  }
  Outcome build = run_stage(tool_launch(task.limits), sandbox, [&] {
    std::vector<kit::obj::Object> read;
    for (const std::string& path : objects) {
      read.push_back(kit::obj::read_object(kit::as_bytes(kit::read_file(path)), path));
    }
    kit::write_file(sandbox.folder() + "/" + executable_name,
                    kit::as_text(load_foreign_objects(read)), kit::FileMode::Executable);
  });
  if (build.status != Status::Exit) {
    return build;
  }
  Outcome outcome = run_executable(task, sandbox, runner_);
  if (outcome.errors.ends_with(printf_refusal)) {
    return problem_outcome(Status::Unsupported,
                           "this lane's printf has only %c, %s, %d, %u and %x");
  }
  return outcome;
}

}  // namespace

std::shared_ptr<const ForeignSystem> make_freestanding_system(Words runner) {
  return std::make_shared<FreestandingSystem>(std::move(runner));
}

}  // namespace lab
