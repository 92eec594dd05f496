/* For LD_PRELOAD: a file system with the quirks that these variables ask for.
 *
 * MOCK_SYNC_ERRNO   Every sync fails with this number.
 * MOCK_SMB          A lock is mandatory: reads and writes through any other descriptor of the file
 *                   fail, and so does a second lock, all with EACCES. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

static int sync_file(int file) {
    const char *number = getenv("MOCK_SYNC_ERRNO");
    if (!number) {
        return (int)syscall(SYS_fsync, file);
    }
    errno = (int)strtol(number, NULL, 10);
    return -1;
}

int fsync(int fd) {
    return sync_file(fd);
}

int fdatasync(int fildes) {
    return sync_file(fildes);
}

int flock(int fd, int operation) {
    const int result = (int)syscall(SYS_flock, fd, operation);
    if (result != 0 && errno == EWOULDBLOCK && getenv("MOCK_SMB")) {
        errno = EACCES;
    }
    return result;
}

/* Kestrel never reads or writes through a descriptor that holds a lock, so any lock bars. */
static int is_barred(int file) {
    char path[32];
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    const int seekable = lseek(file, 0, SEEK_CUR) >= 0;
    const int probe = seekable && getenv("MOCK_SMB") ? open(path, O_RDONLY) : -1;
    if (probe < 0) {
        return 0;
    }
    const int barred = flock(probe, LOCK_SH | LOCK_NB) != 0;
    close(probe);
    return barred;
}

ssize_t read(int fd, void *buf, size_t nbytes) {
    return is_barred(fd) ? -1 : syscall(SYS_read, fd, buf, nbytes);
}

ssize_t write(int fd, const void *buf, size_t n) {
    return is_barred(fd) ? -1 : syscall(SYS_write, fd, buf, n);
}
