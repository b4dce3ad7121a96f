// /proc/self/exe is a link to the guest, as it is in the host's own build of this file.
// RUN: gcc -D_GNU_SOURCE %s -o %t.host && %t.host
// RUN: %{guest-cc} %s -o %t && kit emu %t
#include <fcntl.h>
#include <sys/stat.h>

#include "Inputs/expect.h"

int main(int argc, char** argv) {
  const char* link = "/proc/self/exe";
  struct stat program, found;
  struct statx extended;
  EXPECT(argc == 1 && stat(argv[0], &program) == 0);
  EXPECT(stat(link, &found) == 0 && found.st_ino == program.st_ino);
  EXPECT(lstat(link, &found) == 0 && S_ISLNK(found.st_mode));
  EXPECT(statx(AT_FDCWD, link, 0, STATX_INO, &extended) == 0 && extended.stx_ino == program.st_ino);
  EXPECT(statx(AT_FDCWD, link, AT_SYMLINK_NOFOLLOW, STATX_TYPE, &extended) == 0);
  EXPECT(S_ISLNK(extended.stx_mode));
  EXPECT_ERROR(open(link, O_RDONLY | O_NOFOLLOW), ELOOP);
}
