// The predefined macros that several targets share.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>

namespace kit::abi {

template <size_t... sizes>
constexpr auto joined_macros(const std::string_view (&... lists)[sizes]) {
  std::array<std::string_view, (sizes + ...)> all;
  auto end = all.begin();
  ((end = std::copy_n(lists, sizes, end)), ...);
  return all;
}

inline constexpr std::string_view linux_macros[] = {
    "__linux__=1", "__linux=1", "__gnu_linux__=1", "__unix__=1", "__unix=1", "__ELF__=1",
};

inline constexpr std::string_view apple_macros[] = {
    "__APPLE__=1",
    "__APPLE_CC__=6000",
    "__MACH__=1",
    "__DYNAMIC__=1",
    "__LITTLE_ENDIAN__=1",
    "__ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__=110000",
    "__ENVIRONMENT_OS_VERSION_MIN_REQUIRED__=110000",
};

inline constexpr std::string_view windows_macros[] = {
    "_WIN32=1",
    "_WIN64=1",
    "__WIN32=1",
    "__WIN32__=1",
    "__WIN64=1",
    "__WIN64__=1",
    "__WINNT=1",
    "__WINNT__=1",
    "__MINGW32__=1",
    "__MINGW64__=1",
    "__MSVCRT__=1",
    "__SEH__=1",
    "__declspec(x)=__attribute__((x))",
    "__cdecl=__attribute__((__cdecl__))",
    "__fastcall=__attribute__((__fastcall__))",
    "__stdcall=__attribute__((__stdcall__))",
    "__thiscall=__attribute__((__thiscall__))",
    "_cdecl=__cdecl",
    "_fastcall=__fastcall",
    "_stdcall=__stdcall",
};

}  // namespace kit::abi
