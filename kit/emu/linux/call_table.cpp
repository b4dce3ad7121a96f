// Every system call that the guest has. One that could reach the emulator's own memory, such as
// `ptrace` or `io_uring_setup`, must never be added.
#include <poll.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/times.h>

#include <algorithm>

#include "kit/emu/linux/calls.h"

namespace kit::emu::linux {

namespace {

using Kind = Parameter::Kind;

constexpr Parameter number{Kind::Number};
constexpr Parameter address{Kind::Address};
constexpr Parameter text{Kind::Text};
constexpr Parameter path{Kind::Path};
template <typename Value>
constexpr Parameter in{Kind::In, Parameter::fixed, sizeof(Value)};
template <typename Value>
constexpr Parameter out{Kind::Out, Parameter::fixed, sizeof(Value)};

constexpr Parameter in_bytes(uint8_t count_index) {
  return {Kind::In, count_index, 1};
}
template <typename Element>
constexpr Parameter out_array(uint8_t count_index) {
  return {Kind::Out, count_index, sizeof(Element)};
}
constexpr Parameter out_bytes(uint8_t count_index) {
  return out_array<char>(count_index);
}

#define NAMED(name) #name, SYS_##name

// In order of number.
constexpr CallRow rows[] = {
    {17, NAMED(getcwd), {out_bytes(1), number}},
    {19, NAMED(eventfd2), {number, number}},
    {20, NAMED(epoll_create1), {number}},
    {21, NAMED(epoll_ctl), {number, number, number, address}, control_epoll},
    {22, NAMED(epoll_pwait), {number, address, number, number, address, number}, wait_on_epoll},
    {23, NAMED(dup), {number}},
    {24, NAMED(dup3), {number, number, number}},
    {25, NAMED(fcntl), {number, number, number}, control_descriptor},
    {26, NAMED(inotify_init1), {number}},
    {27, NAMED(inotify_add_watch), {number, path, number}},
    {28, NAMED(inotify_rm_watch), {number, number}},
    {29, NAMED(ioctl), {number, number, address}, control_device},
    {32, NAMED(flock), {number, number}},
    {33, NAMED(mknodat), {number, text, number, number}},
    {34, NAMED(mkdirat), {number, text, number}},
    {35, NAMED(unlinkat), {number, text, number}},
    {36, NAMED(symlinkat), {text, number, text}},
    {37, NAMED(linkat), {number, text, number, text, number}},
    {43, NAMED(statfs), {path, out<struct statfs>}},
    {44, NAMED(fstatfs), {number, out<struct statfs>}},
    {45, NAMED(truncate), {text, number}},
    {46, NAMED(ftruncate), {number, number}},
    {47, NAMED(fallocate), {number, number, number, number}},
    {48, NAMED(faccessat), {number, path, number}},
    {49, NAMED(chdir), {text}},
    {50, NAMED(fchdir), {number}},
    {52, NAMED(fchmod), {number, number}},
    {53, NAMED(fchmodat), {number, text, number}},
    {54, NAMED(fchownat), {number, text, number, number, number}},
    {55, NAMED(fchown), {number, number, number}},
    {56, NAMED(openat), {number, path, number, number}, open_file},
    {57, NAMED(close), {number}},
    {59, NAMED(pipe2), {out<int[2]>, number}},
    {61, NAMED(getdents64), {number, out_bytes(2), number}},
    {62, NAMED(lseek), {number, number, number}},
    {63, NAMED(read), {number, out_bytes(2), number}},
    {64, NAMED(write), {number, in_bytes(2), number}},
    {65, NAMED(readv), {number, address, number}, read_vectors},
    {66, NAMED(writev), {number, address, number}, write_vectors},
    {67, NAMED(pread64), {number, out_bytes(2), number, number}},
    {68, NAMED(pwrite64), {number, in_bytes(2), number, number}},
    {69, NAMED(preadv), {number, address, number, number, number}, read_vectors},
    {70, NAMED(pwritev), {number, address, number, number, number}, write_vectors},
    {71, NAMED(sendfile), {number, number, out<off_t>, number}},
    {72,
     NAMED(pselect6),
     {number, address, address, address, out<timespec>, address},
     select_descriptors},
    {73,
     NAMED(ppoll),
     {out_array<pollfd>(1), number, out<timespec>, address, number},
     poll_descriptors},
    {74, NAMED(signalfd4), {number, in<SignalSet>, number, number}},
    {76, NAMED(splice), {number, out<off_t>, number, out<off_t>, number, number}},
    {77, NAMED(tee), {number, number, number, number}},
    {78, NAMED(readlinkat), {number, path, out_bytes(3), number}, read_link},
    {79, NAMED(newfstatat), {number, path, address, number}, stat_path},
    {80, NAMED(fstat), {number, address}, stat_descriptor},
    {81, NAMED(sync), {}},
    {82, NAMED(fsync), {number}},
    {83, NAMED(fdatasync), {number}},
    {84, NAMED(sync_file_range), {number, number, number, number}},
    {85, NAMED(timerfd_create), {number, number}},
    {86, NAMED(timerfd_settime), {number, number, in<itimerspec>, out<itimerspec>}},
    {87, NAMED(timerfd_gettime), {number, out<itimerspec>}},
    {88, NAMED(utimensat), {number, text, in<timespec[2]>, number}},
    {93, NAMED(exit), {number}, exit_thread},
    {94, NAMED(exit_group), {number}, exit_process},
    {95, NAMED(waitid), {number, number, out<siginfo_t>, number, out<rusage>}},
    {96, NAMED(set_tid_address), {address}, set_id_address},
    {98, NAMED(futex), {out<int>, number, number, address, address, number}, use_futex},
    {101, NAMED(nanosleep), {in<timespec>, out<timespec>}},
    {102, NAMED(getitimer), {number, out<itimerval>}},
    {103, NAMED(setitimer), {number, in<itimerval>, out<itimerval>}},
    {107, NAMED(timer_create), {number, in<sigevent>, out<int>}},
    {108, NAMED(timer_gettime), {number, out<itimerspec>}},
    {109, NAMED(timer_getoverrun), {number}},
    {110, NAMED(timer_settime), {number, number, in<itimerspec>, out<itimerspec>}},
    {111, NAMED(timer_delete), {number}},
    {113, NAMED(clock_gettime), {number, out<timespec>}, read_clock},
    {114, NAMED(clock_getres), {number, out<timespec>}},
    {115, NAMED(clock_nanosleep), {number, number, in<timespec>, out<timespec>}},
    {118, NAMED(sched_setparam), {number, in<int>}},
    {119, NAMED(sched_setscheduler), {number, number, in<int>}},
    {120, NAMED(sched_getscheduler), {number}},
    {121, NAMED(sched_getparam), {number, out<int>}},
    {122, NAMED(sched_setaffinity), {number, number, in_bytes(1)}},
    {123, NAMED(sched_getaffinity), {number, number, out_bytes(1)}},
    {124, NAMED(sched_yield), {}},
    {125, NAMED(sched_get_priority_max), {number}},
    {126, NAMED(sched_get_priority_min), {number}},
    {127, NAMED(sched_rr_get_interval), {number, out<timespec>}},
    {129, NAMED(kill), {number, number}, kill_process},
    {130, NAMED(tkill), {number, number}},
    {131, NAMED(tgkill), {number, number, number}, kill_thread},
    {132, NAMED(sigaltstack), {address, address}, access_signal_stack},
    {133, NAMED(rt_sigsuspend), {address, number}, suspend},
    {134, NAMED(rt_sigaction), {number, address, address, number}, access_signal_action},
    {135, NAMED(rt_sigprocmask), {number, address, address, number}, access_signal_mask},
    {136, NAMED(rt_sigpending), {address, number}, list_pending_signals},
    {137, NAMED(rt_sigtimedwait), {in<SignalSet>, out<siginfo_t>, in<timespec>, number}},
    {138, NAMED(rt_sigqueueinfo), {number, number, in<siginfo_t>}},
    {139, NAMED(rt_sigreturn), {}, return_from_signal},
    {140, NAMED(setpriority), {number, number, number}},
    {141, NAMED(getpriority), {number, number}},
    {143, NAMED(setregid), {number, number}},
    {144, NAMED(setgid), {number}},
    {145, NAMED(setreuid), {number, number}},
    {146, NAMED(setuid), {number}},
    {147, NAMED(setresuid), {number, number, number}},
    {148, NAMED(getresuid), {out<int>, out<int>, out<int>}},
    {149, NAMED(setresgid), {number, number, number}},
    {150, NAMED(getresgid), {out<int>, out<int>, out<int>}},
    {153, NAMED(times), {out<tms>}},
    {154, NAMED(setpgid), {number, number}},
    {155, NAMED(getpgid), {number}},
    {156, NAMED(getsid), {number}},
    {157, NAMED(setsid), {}},
    {158, NAMED(getgroups), {number, out_array<int>(0)}},
    {160, NAMED(uname), {address}, name_system},
    {163, NAMED(getrlimit), {number, out<rlimit>}},
    {165, NAMED(getrusage), {number, out<rusage>}},
    {166, NAMED(umask), {number}},
    {167, NAMED(prctl), {number, number, number, number, number}, control_process},
    {168, NAMED(getcpu), {out<int>, out<int>}},
    {169, NAMED(gettimeofday), {out<timeval>, out<int[2]>}},
    {172, NAMED(getpid), {}},
    {173, NAMED(getppid), {}},
    {174, NAMED(getuid), {}},
    {175, NAMED(geteuid), {}},
    {176, NAMED(getgid), {}},
    {177, NAMED(getegid), {}},
    {178, NAMED(gettid), {}},
    {179, NAMED(sysinfo), {out<struct sysinfo>}},
    {198, NAMED(socket), {number, number, number}},
    {199, NAMED(socketpair), {number, number, number, out<int[2]>}},
    {200, NAMED(bind), {number, in_bytes(2), number}},
    {201, NAMED(listen), {number, number}},
    {202, NAMED(accept), {number, out<sockaddr_storage>, out<int>}},
    {203, NAMED(connect), {number, in_bytes(2), number}},
    {204, NAMED(getsockname), {number, out<sockaddr_storage>, out<int>}},
    {205, NAMED(getpeername), {number, out<sockaddr_storage>, out<int>}},
    {206, NAMED(sendto), {number, in_bytes(2), number, number, in_bytes(5), number}},
    {207, NAMED(recvfrom), {number, out_bytes(2), number, number, out<sockaddr_storage>, out<int>}},
    {208, NAMED(setsockopt), {number, number, number, in_bytes(4), number}, access_socket_option},
    {209,
     NAMED(getsockopt),
     {number, number, number, out<sockaddr_storage>, out<int>},
     access_socket_option},
    {210, NAMED(shutdown), {number, number}},
    {211, NAMED(sendmsg), {number, address, number}, send_message},
    {212, NAMED(recvmsg), {number, address, number}, receive_message},
    {213, NAMED(readahead), {number, number, number}},
    {214, NAMED(brk), {address}, move_break},
    {215, NAMED(munmap), {address, number}, unmap_memory},
    {216, NAMED(mremap), {address, number, number, number, address}, remap_memory},
    {220, NAMED(clone), {number, address, address, address, address}, clone_task},
    {221, NAMED(execve), {path, address, address}, execute_program},
    {222, NAMED(mmap), {address, number, number, number, number, number}, map_memory},
    {223, NAMED(fadvise64), {number, number, number, number}},
    {226, NAMED(mprotect), {address, number, number}, protect_memory},
    {227, NAMED(msync), {address, number, number}, forward_range},
    {228, NAMED(mlock), {address, number}, forward_range},
    {229, NAMED(munlock), {address, number}, forward_range},
    {232, NAMED(mincore), {address, number, out<char>}, forward_range},
    {233, NAMED(madvise), {address, number, number}, advise_on_memory},
    {240, NAMED(rt_tgsigqueueinfo), {number, number, number, in<siginfo_t>}},
    {242, NAMED(accept4), {number, out<sockaddr_storage>, out<int>, number}},
    {259, "riscv_flush_icache", 0, {address, address, number}, flush_instruction_cache},
    {260, NAMED(wait4), {number, out<int>, number, out<rusage>}},
    {261, NAMED(prlimit64), {number, number, in<rlimit>, out<rlimit>}, access_limit},
    {267, NAMED(syncfs), {number}},
    {276, NAMED(renameat2), {number, text, number, text, number}},
    {278, NAMED(getrandom), {out_bytes(1), number, number}},
    {279, NAMED(memfd_create), {text, number}},
    {283, NAMED(membarrier), {number, number, number}},
    {285, NAMED(copy_file_range), {number, out<off_t>, number, out<off_t>, number, number}},
    {286, NAMED(preadv2), {number, address, number, number, number, number}, read_vectors},
    {287, NAMED(pwritev2), {number, address, number, number, number, number}, write_vectors},
    {291, NAMED(statx), {number, path, number, number, out<struct statx>}, stat_extended},
    {434, NAMED(pidfd_open), {number, number}},
    {436, NAMED(close_range), {number, number, number}},
    {439, NAMED(faccessat2), {number, path, number, number}},
    {441,
     NAMED(epoll_pwait2),
     {number, address, number, in<timespec>, address, number},
     wait_on_epoll},
};

#undef NAMED

static_assert(std::ranges::is_sorted(rows, {}, &CallRow::number));

}  // namespace

const CallRow* find_call(uint64_t wanted) {
  const CallRow* row = std::ranges::lower_bound(rows, wanted, {}, &CallRow::number);
  return row != std::end(rows) && row->number == wanted ? row : nullptr;
}

}  // namespace kit::emu::linux
