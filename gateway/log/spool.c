#include "gateway/log/spool.h"

#include <stdlib.h>
#include <unistd.h>
#include <uv.h>

#include "gateway/log/files.h"
#include "protocols/base/buf.h"

struct spool {
    uv_work_t work;
    struct buf waiting;
    bool busy, closed;
    int error;

    /* The pool's, while `busy`. */
    struct buf writing;
    bool last;
    int fd, result;
    off_t size;
    char path[]; /* empty for a descriptor that is not ours */
};

static struct spool *new_spool(int fd, const char *path, size_t cap)
{
    size_t path_size = strlen(path) + 1;
    struct spool *spool = calloc(1, sizeof *spool + path_size);

    if (!spool)
        return NULL;
    spool->work.data = spool;
    spool->waiting = spool->writing = buf_with_cap(cap);
    spool->fd = fd;
    memcpy(spool->path, path, path_size);
    return spool;
}

struct spool *spool_to_fd(int fd, size_t cap)
{
    return new_spool(fd, "", cap);
}

struct spool *spool_to_file(const char *path, size_t cap)
{
    return new_spool(-1, path, cap);
}

/* Returns 0 or an errno. */
static int append_to_file(struct spool *spool, struct span bytes)
{
    if (spool->fd < 0 && file_make_parents(spool->path))
        spool->fd = open(spool->path, O_WRONLY | O_CREAT | O_EXCL, S_IRUSR | S_IWUSR);
    if (spool->fd < 0)
        return errno;
    if (file_write_all(spool->fd, bytes)) {
        spool->size += (off_t)bytes.len;
        return 0;
    }
    int error = errno;
    if (spool->size == 0 || ftruncate(spool->fd, spool->size) != 0)
        unlink(spool->path);
    return error;
}

static void write_on_pool(uv_work_t *work)
{
    struct spool *spool = work->data;
    struct span bytes = buf_span(&spool->writing);

    if (!spool->path[0]) {
        file_write_all(spool->fd, bytes);
        return;
    }
    if (bytes.len > 0 && spool->result == 0)
        spool->result = append_to_file(spool, bytes);
    if (spool->last && spool->fd >= 0)
        close(spool->fd);
}

static void on_written(uv_work_t *work, int status);

static void start_writing(struct spool *spool)
{
    struct buf empty = spool->writing;

    spool->writing = spool->waiting;
    spool->waiting = empty;
    spool->last = spool->closed;
    spool->busy = true;
    uv_queue_work(uv_default_loop(), &spool->work, write_on_pool, on_written);
}

static void on_written(uv_work_t *work, int status UNUSED)
{
    struct spool *spool = work->data;

    buf_clear(&spool->writing);
    spool->busy = false;
    spool->error = spool->result;
    if (spool->last)
        free(spool);
    else if (spool->closed || buf_len(&spool->waiting) > 0)
        start_writing(spool);
}

bool spool_append(struct spool *spool, struct span bytes)
{
    if (spool->error != 0 || !buf_append(&spool->waiting, bytes))
        return false;
    if (!spool->busy)
        start_writing(spool);
    return true;
}

int spool_error(const struct spool *spool)
{
    return spool->error;
}

void spool_close(struct spool *spool)
{
    if (!spool)
        return;
    spool->closed = true;
    if (!spool->busy)
        start_writing(spool);
}
