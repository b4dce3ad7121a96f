// A reference to something callable, for parameters. It keeps <functional> out of headers.
#pragma once

namespace lab {

template <typename Signature>
class Callback;

/// Does not own the callable, which must outlive it.
template <typename Result, typename... Arguments>
class Callback<Result(Arguments...)> {
 public:
  template <typename Callable>
  Callback(const Callable& callable)
      : callable_(&callable), invoke_([](const void* erased, Arguments... arguments) -> Result {
          return (*static_cast<const Callable*>(erased))(arguments...);
        }) {}

  Result operator()(Arguments... arguments) const { return invoke_(callable_, arguments...); }

 private:
  const void* callable_;
  Result (*invoke_)(const void*, Arguments...);
};

}  // namespace lab
