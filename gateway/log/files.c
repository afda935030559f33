#include "gateway/log/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

bool file_make_parents(const char *path)
{
    char folder[PATH_MAX];
    struct stat status;

    for (const char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        snprintf(folder, sizeof folder, "%.*s", (int)(slash - path), path);
        if (stat(folder, &status) != 0 && mkdir(folder, S_IRWXU) != 0 && errno != EEXIST)
            return false;
    }
    return true;
}

bool file_write_some(int fd, struct span *bytes)
{
    while (bytes->len > 0) {
        ssize_t written = write(fd, bytes->data, bytes->len);

        if (written >= 0)
            span_split(bytes, (size_t)written);
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = fd, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            return false;
    }
    return true;
}

bool file_write_all(int fd, struct span bytes)
{
    return file_write_some(fd, &bytes);
}

bool file_store(const char *path, struct span content)
{
    char draft[PATH_MAX];

    snprintf(draft, sizeof draft, "%s.XXXXXX", path);
    int fd = file_make_parents(path) ? mkstemp(draft) : -1;
    if (fd < 0)
        return false;

    bool stored = file_write_all(fd, content) && fsync(fd) == 0 && rename(draft, path) == 0;
    int error = errno;
    close(fd);
    if (!stored)
        unlink(draft);
    errno = error;
    return stored;
}

static bool copy_to(int source, const char *path)
{
    struct stat status;
    ssize_t sent;

    if (fstat(source, &status) != 0)
        return false;
    int fd = open(path, O_WRONLY | O_CREAT | O_EXCL, status.st_mode & DEFFILEMODE);
    if (fd < 0)
        return false;
    do
        sent = sendfile(fd, source, NULL, INT_MAX);
    while (sent > 0);
    bool copied = sent == 0 && fsync(fd) == 0;
    int error = errno;

    close(fd);
    if (!copied)
        unlink(path);
    errno = error;
    return copied;
}

/* To the first version of Landlock, each folder is another device. */
bool file_move(const char *from, const char *to)
{
    if (rename(from, to) == 0)
        return true;
    int fd = errno == EXDEV ? open(from, O_RDONLY | O_NOFOLLOW | O_NONBLOCK) : -1;
    if (fd < 0)
        return false;

    bool copied = copy_to(fd, to), moved = copied && unlink(from) == 0;
    int error = errno;

    close(fd);
    if (copied && !moved)
        unlink(to);
    errno = error;
    return moved;
}

bool file_load(const char *path, struct buf *content)
{
    uint8_t block[4096];
    int fd = open(path, O_RDONLY | O_NOCTTY);
    ssize_t got;

    if (fd < 0)
        return false;
    do
        got = read(fd, block, sizeof block);
    while (got > 0 && buf_append(content, span_of(block, (size_t)got)));
    int error = got > 0 ? EFBIG : errno;

    close(fd);
    errno = error;
    return got == 0;
}

bool file_holds(struct span content, const char *text)
{
    for (struct span wanted = span_of_text(text); content.len > 0; span_split(&content, 1))
        if (span_take_prefix(&content, wanted))
            return true;
    return false;
}
