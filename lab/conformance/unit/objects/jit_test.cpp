// The JIT as a library: resolvers, look-up, protection and unloading.
#include <gtest/gtest.h>

#include <fstream>
#include <map>
#include <thread>

#include "kit/jit/image.h"
#include "kit/support/diagnostic.h"
#include "lab/conformance/unit/objects/samples.h"

namespace kit::jit {
namespace {

using obj::RelocationKind;
using obj::SectionKind;

struct TableResolver final : Resolver {
  void* resolve(std::string_view name) override { return table[name]; }
  std::map<std::string_view, void*> table;
};

template <typename Function>
Function* function(const Image& image, std::string_view name) {
  return reinterpret_cast<Function*>(image.find(name));
}

/// As /proc/self/maps shows them, or empty if the address is not mapped.
std::string permissions_at(const void* pointer) {
  const auto address = reinterpret_cast<uintptr_t>(pointer);
  std::ifstream maps("/proc/self/maps");
  uintptr_t start = 0;
  uintptr_t end = 0;
  char dash = 0;
  std::string rest;
  while (maps >> std::hex >> start >> dash >> end && std::getline(maps, rest)) {
    if (start <= address && address < end) {
      return rest.substr(1, 3);
    }
  }
  return {};
}

/// Adds `int* address()`, which returns that of a thread-local by the general-dynamic sequence.
void define_thread_local_getter(obj::Object& object, obj::SymbolId variable) {
  const obj::SymbolId helper = object.symbols.add({.name = "__tls_get_addr"});
  samples::define(object, "address",
                  {.name = ".text",
                   .kind = SectionKind::Code,
                   // lea variable@tlsgd(%rip), %rdi; jmp __tls_get_addr
                   .bytes = {0x48, 0x8d, 0x3d, 0, 0, 0, 0, 0xe9, 0, 0, 0, 0},
                   .relocations = {{3, -4, variable, RelocationKind::X64TlsGeneralDynamic32},
                                   {8, -4, helper, RelocationKind::X64Call32}}});
}

TEST(Jit, AsksTheResolverBeforeTheHost) {
  obj::Object object = samples::empty_object();
  samples::define_jump(object, "first", "abs");
  samples::define_jump(object, "second", "labs");
  TableResolver resolver;
  resolver.table["abs"] = reinterpret_cast<void*>(+[](int value) { return value + 100; });
  const Image image(object, {.resolver = &resolver});
  EXPECT_EQ(function<int(int)>(image, "first")(-3), 97);
  EXPECT_EQ(function<long(long)>(image, "second")(-3), 3);
  EXPECT_EQ(image.find("abs"), nullptr);
}

TEST(Jit, ProtectsEachKindOfPageAndUnmapsThemAll) {
  obj::Object object = samples::empty_object();
  samples::define_jump(object, "code", "abs");
  samples::define(object, "constant",
                  {.name = ".rodata", .kind = SectionKind::ReadOnly, .bytes = {1}});
  samples::define(object, "variable", {.name = ".data", .alignment = 1 << 16, .bytes = {2}});
  const void* code = nullptr;
  {
    const Image image(object);
    code = image.find("code");
    EXPECT_EQ(permissions_at(code), "r-x");
    EXPECT_EQ(permissions_at(image.find("constant")), "r--");
    EXPECT_EQ(permissions_at(image.find("variable")), "rw-");
    EXPECT_EQ(reinterpret_cast<uintptr_t>(image.find("variable")) % (1 << 16), 0U);
  }
  EXPECT_EQ(permissions_at(code), "");
}

TEST(Jit, RunsAnImagesExitHandlersWhenItIsUnloaded) {
  static int calls = 0;
  obj::Object object = samples::empty_object();
  samples::define_jump(object, "register_handler", "atexit");
  const Image bystander(object);
  {
    const Image image(object);
    function<int(void (*)())>(bystander, "register_handler")([] { calls += 10; });
    function<int(void (*)())>(image, "register_handler")([] { calls += 1; });
    EXPECT_EQ(calls, 0);
  }
  EXPECT_EQ(calls, 1);
}

TEST(Jit, SharesAThreadLocalWithAnotherImageOnEachThread) {
  obj::Object owner = samples::empty_object();
  samples::define(
      owner, "variable",
      {.name = ".tdata", .kind = SectionKind::ThreadData, .alignment = 4, .bytes = {7, 0, 0, 0}});
  obj::Object user = samples::empty_object();
  define_thread_local_getter(user, user.symbols.add({.name = "variable"}));

  struct ImageResolver final : Resolver {
    void* resolve(std::string_view name) override { return image->find(name); }
    const Image* image = nullptr;
  };
  const Image first(owner);
  ImageResolver resolver;
  resolver.image = &first;
  const Image second(user, {.resolver = &resolver});
  const auto address = function<int*()>(second, "address");
  *address() = 8;
  std::thread([&] { EXPECT_EQ(*address(), 7); }).join();
  EXPECT_EQ(*static_cast<int*>(first.find("variable")), 8);
}

TEST(Jit, LoadsMoreImagesInTurnThanAProcessHasThreadKeys) {
  obj::Object object = samples::empty_object();
  define_thread_local_getter(
      object,
      samples::define(
          object, "variable",
          {.name = ".tbss", .kind = SectionKind::ThreadZero, .alignment = 4, .zero_size = 4}));
  for (int round = 0; round < 2 * PTHREAD_KEYS_MAX; ++round) {
    const Image image(object);
    ASSERT_EQ(++*function<int*()>(image, "address")(), 1);
  }
}

TEST(Jit, NamesTheObjectsOfADuplicateSymbol) {
  obj::Object object = samples::empty_object();
  samples::define_jump(object, "twice", "abs");
  const Input inputs[] = {{&object, "one.c"}, {&object, "two.c"}};
  try {
    const Image image(inputs);
    FAIL();
  } catch (const Failure& failure) {
    EXPECT_EQ(failure.diagnostic().message,
              "duplicate symbol 'twice', defined in one.c and in two.c");
  }
}

}  // namespace
}  // namespace kit::jit
