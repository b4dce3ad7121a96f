// Tunes the process's heap for a command that builds something and ends.
#pragma once

namespace kit::driver {

/// Page faults are a third of a quick compile, so past its first few hundred kilobytes the heap
/// asks for huge pages. It is not for a command that runs a program, which shares the heap.
void prefer_huge_pages();

}  // namespace kit::driver
