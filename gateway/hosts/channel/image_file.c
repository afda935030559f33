#include "gateway/hosts/channel/image_file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "protocols/base/util.h"

static struct image_file *file_of(struct medium *medium)
{
    return CONTAINER_OF(medium, struct image_file, medium);
}

static bool read_file(struct medium *medium, uint64_t offset, uint8_t *bytes, size_t count)
{
    struct image_file *file = file_of(medium);

    for (size_t done = 0; done < count;) {
        ssize_t got = pread(file->fd, bytes + done, count - done, (off_t)(offset + done));

        if (got <= 0) {
            file->error = got < 0 ? errno : EIO;
            return false;
        }
        done += (size_t)got;
    }
    file->error = 0;
    return true;
}

static bool write_at(int fd, uint64_t offset, struct span bytes)
{
    while (bytes.len > 0) {
        ssize_t written = pwrite(fd, bytes.data, bytes.len, (off_t)offset);

        if (written < 0)
            return false;
        offset += span_split(&bytes, (size_t)written).len;
    }
    return true;
}

/* The part that makes the file longer goes first: a full disk stops it, and it can be undone. */
static bool write_file(struct medium *medium, uint64_t offset, struct span bytes)
{
    struct image_file *file = file_of(medium);
    uint64_t end = offset + bytes.len;
    struct span inside = span_split(&bytes, (size_t)MIN_OF(bytes.len, medium->size - offset));

    if (write_at(file->fd, medium->size, bytes) && write_at(file->fd, offset, inside) &&
        (end >= medium->size || ftruncate(file->fd, (off_t)end) == 0)) {
        medium->size = end;
        return true;
    }
    file->error = errno;
    if (ftruncate(file->fd, (off_t)medium->size) != 0)
        file->error = errno;
    return false;
}

bool image_file_is_at(const struct image_file *file, const char *path)
{
    struct stat ours, theirs;

    return fstat(file->fd, &ours) == 0 && stat(path, &theirs) == 0 &&
           ours.st_dev == theirs.st_dev && ours.st_ino == theirs.st_ino;
}

/* Returns NULL, or why not. Without O_NONBLOCK, a FIFO of that name would never open. */
static const char *attach(struct image_file *file, const char *path, bool writing)
{
    int flags = (writing ? O_RDWR : O_RDONLY) | O_CLOEXEC | O_NONBLOCK;
    struct stat status;

    file->fd = writing ? open(path, flags | O_CREAT | O_EXCL, DEFFILEMODE) : -1;
    file->created = file->fd >= 0;
    if (!writing || (!file->created && errno == EEXIST))
        file->fd = open(path, flags);
    if (file->fd < 0)
        return strerror(errno);

    bool taken = writing && flock(file->fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (taken || (writing && !image_file_is_at(file, path)))
        return "another drive or termgate command has it open for writing";
    if (fstat(file->fd, &status) != 0 || !S_ISREG(status.st_mode))
        return "it is not a regular file";
    file->medium = (struct medium){(uint64_t)status.st_size, read_file, write_file};
    return NULL;
}

struct image_file *image_file_open(const char *path, enum image_access access, const char **why)
{
    enum image_format format;

    if (!image_format_of(path, &format)) {
        *why = "the name of an image must end in " IMAGE_ENDINGS;
        return NULL;
    }
    struct image_file *file = calloc(1, sizeof *file);
    *why = file ? attach(file, path, access == IMAGE_FILE_WRITE) : "out of memory";
    if (!file || *why) {
        image_file_close(file);
        return NULL;
    }
    image_init(&file->image, &file->medium, format);
    return file;
}

void image_file_close(struct image_file *file)
{
    if (file && file->fd >= 0)
        close(file->fd);
    free(file);
}

const char *image_file_fault(const struct image_file *file, char text[IMAGE_FAULT_SIZE])
{
    snprintf(text, IMAGE_FAULT_SIZE, "offset %" PRIu64 ": %s%s%s", file->image.fault_offset,
             file->image.fault, file->error ? ": " : "", file->error ? strerror(file->error) : "");
    return text;
}
