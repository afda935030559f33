#include "gateway/hosts/batch/followed_file.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

void followed_file_close(struct followed_file *file)
{
    if (file->fd >= 0)
        close(file->fd);
    file->fd = -1;
}

static void restart(struct followed_file *file)
{
    file->restarted = true;
    file->mark = (struct print_mark){0};
    file->tail_len = 0;
}

static void keep_tail(struct followed_file *file, struct span bytes)
{
    span_split(&bytes, bytes.len - MIN_OF(bytes.len, sizeof file->tail));
    memcpy(file->tail, bytes.data, bytes.len);
    file->tail_len = bytes.len;
}

static bool find_mark(struct followed_file *file)
{
    struct print_mark found = {0};

    file->tail_len = 0;
    while (found.offset < file->mark.offset) {
        size_t wanted = (size_t)MIN_OF(file->mark.offset - found.offset, sizeof file->storage);
        ssize_t got = pread(file->fd, file->storage, wanted, (off_t)found.offset);

        if (got < 0)
            return false;
        if (got == 0)
            break;
        print_mark_advance(&found, span_of(file->storage, (size_t)got));
        keep_tail(file, span_of(file->storage, (size_t)got));
    }
    if (found.offset != file->mark.offset || found.crc != file->mark.crc)
        restart(file);
    return true;
}

static bool reopen(struct followed_file *file)
{
    file->fd = open(file->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    return file->fd >= 0 && find_mark(file);
}

/* The tail is read again with the piece, so that both are of the same content. */
static bool read_piece(struct followed_file *file)
{
    for (;;) {
        ssize_t got = pread(file->fd, file->storage, file->tail_len + FOLLOWED_PIECE,
                            (off_t)(file->mark.offset - file->tail_len));

        if (got < 0)
            return false;
        file->piece = span_of(file->storage, (size_t)got);
        if (span_take_prefix(&file->piece, span_of(file->tail, file->tail_len))) {
            print_mark_advance(&file->mark, file->piece);
            keep_tail(file, span_of(file->storage, (size_t)got));
            return true;
        }
        file->piece = span_of(NULL, 0);
        restart(file);
    }
}

static bool is_replaced(const struct followed_file *file)
{
    struct stat ours, named;

    return fstat(file->fd, &ours) == 0 && stat(file->path, &named) == 0 &&
           (ours.st_dev != named.st_dev || ours.st_ino != named.st_ino);
}

/* A file that has been replaced is read to its end first. */
void followed_file_read(struct followed_file *file)
{
    file->piece = span_of(NULL, 0);
    file->restarted = false;
    bool sound = (file->fd >= 0 || reopen(file)) && read_piece(file);

    if (sound && file->piece.len == 0 && is_replaced(file)) {
        followed_file_close(file);
        sound = reopen(file) && read_piece(file);
    }
    file->error = sound ? 0 : errno;
    if (!sound)
        followed_file_close(file);
}
