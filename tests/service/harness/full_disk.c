/* Preloaded into a process, this makes its disk full for as long as the file named by FULL_DISK exists: no regular
 * file can grow. It needs no privileges, unlike a small file system. */
#define _GNU_SOURCE
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int has_no_room(int file, off_t end) {
    struct stat status;
    int before = errno;
    int is_full = fstat(file, &status) == 0 && S_ISREG(status.st_mode) && end > status.st_size &&
                  access(getenv("FULL_DISK"), F_OK) == 0;
    errno = is_full ? ENOSPC : before;
    return is_full;
}

ssize_t pwrite64(int file, const void *bytes, size_t count, off_t offset) {
    return has_no_room(file, offset + count) ? -1 : syscall(SYS_pwrite64, file, bytes, count, offset);
}

ssize_t pwrite(int file, const void *bytes, size_t count, off_t offset) {
    return pwrite64(file, bytes, count, offset);
}

/* Newer versions of PostgreSQL extend files with these two. */
ssize_t pwritev(int file, const void *parts, int count, off_t offset) {
    return has_no_room(file, offset + 1) ? -1 : syscall(SYS_pwritev, file, parts, count, offset, 0);
}

int posix_fallocate(int file, off_t offset, off_t length) {
    if (has_no_room(file, offset + length)) return ENOSPC;
    return syscall(SYS_fallocate, file, 0, offset, length) == 0 ? 0 : errno;
}
