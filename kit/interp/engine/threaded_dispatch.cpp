// Direct threading. A record's header is the address of its handler, and each handler ends with a
// tail call through the next header. So each has an indirect jump of its own for the CPU to
// predict, and the machine stays in the argument registers.
#include "kit/interp/engine/dispatcher.h"

#if KIT_INTERP_THREADED
#include "kit/interp/engine/handler.h"

#if __has_cpp_attribute(clang::musttail)
#define KIT_TAIL_CALL [[clang::musttail]]
#else
#define KIT_TAIL_CALL
#endif

namespace kit::interp {

namespace {

using Handler = void (*)(const std::byte*, Frame*, uint64_t, Context*, double, float);

template <size_t opcode>
void threaded_handler(const std::byte* position, Frame* frame, uint64_t latest, Context* context,
                      double latest_double, float latest_float) {
  Handler next = nullptr;
  {
    // A local that is still alive would forbid the tail call.
    Machine machine{position, frame, latest, context, latest_double, latest_float};
    if (semantics::run_record<opcode>(machine) == semantics::Flow::Stopped) {
      return;
    }
    position = machine.position;
    frame = machine.frame;
    latest = machine.latest;
    latest_double = machine.latest_double;
    latest_float = machine.latest_float;
    next = read_at<Handler>(position);
  }
  KIT_TAIL_CALL return next(position, frame, latest, context, latest_double, latest_float);
}

template <size_t... opcode>
constexpr std::array<Handler, sizeof...(opcode)> make_handlers(std::index_sequence<opcode...>) {
  return {threaded_handler<opcode>...};
}

constexpr auto handlers = make_handlers(std::make_index_sequence<table::opcode_count>());

Header header_of(Opcode opcode) {
  return reinterpret_cast<Header>(handlers[static_cast<size_t>(opcode)]);
}

void run(Context& context, uint64_t latest) {
  read_at<Handler>(context.position)(context.position, context.frame, latest, &context, 0, 0);
}

}  // namespace

const Dispatcher* threaded_dispatcher() {
  static constexpr Dispatcher dispatcher{header_of, run};
  return &dispatcher;
}

}  // namespace kit::interp

#else

const kit::interp::Dispatcher* kit::interp::threaded_dispatcher() {
  return nullptr;
}

#endif
