/* Preloaded into a process, this gives the folder SMALL_DISK only SMALL_DISK_BYTES for all its files together. It
 * needs no privileges, unlike a small file system. */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int has_no_room(int file, off_t end) {
    struct stat status, other;
    int before = errno, is_full = 0, is_inside = 0;
    DIR *folder;
    if (fstat(file, &status) == 0 && S_ISREG(status.st_mode) && end > status.st_size &&
        (folder = opendir(getenv("SMALL_DISK")))) {
        off_t total = end - status.st_size;
        for (struct dirent *entry; (entry = readdir(folder));) {
            if (fstatat(dirfd(folder), entry->d_name, &other, 0) == 0 && S_ISREG(other.st_mode)) {
                total += other.st_size;
                is_inside |= other.st_ino == status.st_ino;
            }
        }
        closedir(folder);
        is_full = is_inside && total > atoll(getenv("SMALL_DISK_BYTES"));
    }
    errno = is_full ? ENOSPC : before;
    return is_full;
}

ssize_t write(int file, const void *bytes, size_t count) {
    return has_no_room(file, lseek(file, 0, SEEK_CUR) + count) ? -1 : syscall(SYS_write, file, bytes, count);
}

ssize_t pwrite64(int file, const void *bytes, size_t count, off_t offset) {
    return has_no_room(file, offset + count) ? -1 : syscall(SYS_pwrite64, file, bytes, count, offset);
}

ssize_t pwrite(int file, const void *bytes, size_t count, off_t offset) {
    return pwrite64(file, bytes, count, offset);
}
