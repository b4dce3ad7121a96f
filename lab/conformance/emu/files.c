// Files, folders, pipes, sockets, waiting and time.
// RUN: %{guest-cc} -static %s -o %t.elf
// RUN: echo ok > %t.expected
// RUN: %{on-every-emulator} %t.elf
#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <time.h>

#include "Inputs/expect.h"

static void files_and_folders(void) {
  umask(022);
  EXPECT(mkdir("folder", 0777) == 0);
  int file = open("folder/file", O_RDWR | O_CREAT | O_EXCL, 0666);
  struct iovec pieces[] = {{"abc", 3}, {"defg", 4}};
  EXPECT(writev(file, pieces, 2) == 7);
  char text[8] = "";
  EXPECT(pread(file, text, 7, 2) == 5 && strcmp(text, "cdefg") == 0);
  EXPECT(link("folder/file", "second") == 0 && symlink("second", "third") == 0);
  EXPECT(futimens(file, (struct timespec[]){{1, 2}, {3, 4}}) == 0);
  struct stat status;
  EXPECT(stat("third", &status) == 0);
  EXPECT(status.st_mode == (S_IFREG | 0644) && status.st_size == 7 && status.st_nlink == 2);
  EXPECT(status.st_uid == geteuid() && status.st_atim.tv_sec == 1 && status.st_mtim.tv_sec == 3);
  EXPECT(readlink("third", text, sizeof text) == 6);
  struct flock lock = {.l_type = F_WRLCK};
  EXPECT(fcntl(file, F_GETLK, &lock) == 0 && lock.l_type == F_UNLCK);
  EXPECT(!isatty(file) && errno == ENOTTY);

  int count = 0;
  for (DIR* folder = opendir("folder"); readdir(folder) != NULL;) {
    ++count;
  }
  EXPECT(count == 3);
  EXPECT_ERROR(rmdir("folder"), ENOTEMPTY);
  EXPECT(rename("folder/file", "moved") == 0 && rmdir("folder") == 0);
}

static void waiting(void) {
  int ends[2];
  EXPECT(pipe(ends) == 0);
  struct pollfd polled = {ends[0], POLLIN};
  EXPECT(poll(&polled, 1, 1) == 0);
  int ready = 0;
  EXPECT(write(ends[1], "xy", 2) == 2 && ioctl(ends[0], FIONREAD, &ready) == 0 && ready == 2);
  EXPECT(poll(&polled, 1, -1) == 1 && polled.revents == POLLIN);
  fd_set set;
  FD_ZERO(&set);
  FD_SET(ends[0], &set);
  EXPECT(select(ends[0] + 1, &set, NULL, NULL, NULL) == 1 && FD_ISSET(ends[0], &set));

  int epoll = epoll_create1(0);
  for (int side = 0; side < 2; ++side) {
    struct epoll_event event = {side == 0 ? EPOLLIN : EPOLLOUT, {.u64 = 0x1122334455667700 + side}};
    EXPECT(epoll_ctl(epoll, EPOLL_CTL_ADD, ends[side], &event) == 0);
  }
  struct epoll_event events[4];
  EXPECT(epoll_wait(epoll, events, 4, -1) == 2);
  EXPECT(events[0].events == EPOLLIN && events[0].data.u64 == 0x1122334455667700);
  EXPECT(events[1].events == EPOLLOUT && events[1].data.u64 == 0x1122334455667701);
}

static void messages(void) {
  int ends[2];
  EXPECT(socketpair(AF_UNIX, SOCK_DGRAM, 0, ends) == 0);
  char text[4] = "";
  struct iovec sent = {"message", 7};
  struct iovec received = {text, 3};
  struct msghdr message = {.msg_iov = &sent, .msg_iovlen = 1};
  EXPECT(sendmsg(ends[0], &message, 0) == 7);
  message.msg_iov = &received;
  EXPECT(recvmsg(ends[1], &message, 0) == 3 && message.msg_flags == MSG_TRUNC);
  EXPECT(strcmp(text, "mes") == 0 && message.msg_iov == &received);
}

static long now(void) {
  struct timespec time;
  EXPECT(clock_gettime(CLOCK_MONOTONIC, &time) == 0);
  return time.tv_sec * 1000000000 + time.tv_nsec;
}

int main(void) {
  files_and_folders();
  waiting();
  messages();
  long start = now();
  EXPECT(usleep(2000) == 0 && now() - start >= 2000000);
  EXPECT_ERROR(syscall(9999), ENOSYS);
  puts("ok");
}
