#include "gateway/viewers/recording/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#include "gateway/log/files.h"
#include "gateway/log/work.h"

struct spool {
    struct work work;
    void (*on_closed)(void);
    struct buf waiting;
    bool busy, closed;
    int error;

    /* The thread's, while `busy`. */
    struct buf writing;
    bool last;
    int fd, result;
    off_t size;
    char path[];
};

struct spool *spool_new(const char *path, size_t cap, void (*closed)(void))
{
    size_t path_size = strlen(path) + 1;
    struct spool *spool = calloc(1, sizeof *spool + path_size);

    if (!spool)
        return NULL;
    spool->on_closed = closed;
    spool->waiting = spool->writing = buf_with_cap(cap);
    spool->fd = -1;
    memcpy(spool->path, path, path_size);
    return spool;
}

/* The lock is what spool_is_writing() looks for. */
static bool create(struct spool *spool)
{
    if (file_make_parents(spool->path))
        spool->fd = open(spool->path, O_WRONLY | O_CREAT | O_EXCL, S_IRUSR | S_IWUSR);
    if (spool->fd >= 0)
        flock(spool->fd, LOCK_EX);
    return spool->fd >= 0;
}

bool spool_is_writing(const char *path)
{
    int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOFOLLOW);

    if (fd < 0)
        return false;
    bool locked = flock(fd, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;

    close(fd);
    return locked;
}

/* Returns 0 or an errno. */
static int append_to_file(struct spool *spool, struct span bytes)
{
    if (spool->fd < 0 && !create(spool))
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

static void write_on_thread(struct work *work)
{
    struct spool *spool = CONTAINER_OF(work, struct spool, work);
    struct span bytes = buf_span(&spool->writing);

    if (bytes.len > 0 && spool->result == 0)
        spool->result = append_to_file(spool, bytes);
    if (spool->last && spool->fd >= 0)
        close(spool->fd);
}

static void on_written(struct work *work);

static void start_writing(struct spool *spool)
{
    struct buf empty = spool->writing;

    spool->writing = spool->waiting;
    spool->waiting = empty;
    spool->last = spool->closed;
    spool->busy = true;
    work_start(&spool->work, WORK_RECORDING, write_on_thread, on_written);
}

static void on_written(struct work *work)
{
    struct spool *spool = CONTAINER_OF(work, struct spool, work);

    buf_clear(&spool->writing);
    spool->busy = false;
    spool->error = spool->result;
    if (spool->last) {
        spool->on_closed();
        free(spool);
    } else if (spool->closed || buf_len(&spool->waiting) > 0) {
        start_writing(spool);
    }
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
