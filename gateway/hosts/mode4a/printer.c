#include "gateway/hosts/mode4a/printer.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>
#include <uv.h>

#include "gateway/log/files.h"
#include "gateway/log/log.h"
#include "protocols/mode4a/text.h"

enum { SERIAL_MAX = 999, NAME_ROOM = 64 };

struct listing {
    uv_work_t work;
    listing_printed *printed; /* NULL once it has ended */
    void *owner;
    char host[CONFIG_NAME_SIZE], site[CONFIG_NAME_SIZE];
    bool busy, open, mid_line, failing;

    /* While `busy`, these are the pool's. */
    struct buf block;
    int fd, error;
    off_t size;
    char folder[PATH_MAX - NAME_ROOM], path[PATH_MAX], draft[PATH_MAX + sizeof ".part"];
};

static struct log_subject subject_of(const struct listing *listing)
{
    return (struct log_subject){.host = listing->host, .terminal = listing->site};
}

/* The final name is looked for only once the draft is ours: no other listing can take it then. */
static bool claim_name(struct listing *listing, const char *stamp, unsigned serial)
{
    snprintf(listing->path, sizeof listing->path, "%s/%.16s-%.2s-%03u.txt", listing->folder, stamp,
             listing->site, serial);
    snprintf(listing->draft, sizeof listing->draft, "%s.part", listing->path);
    if (!file_make_parents(listing->path))
        return false;
    listing->fd = open(listing->draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (listing->fd >= 0 && access(listing->path, F_OK) == 0) {
        close(listing->fd);
        unlink(listing->draft);
        listing->fd = -1;
        errno = EEXIST;
    }
    return listing->fd >= 0;
}

static bool create(struct listing *listing)
{
    time_t now = time(NULL);
    struct tm utc;
    char stamp[NAME_ROOM];

    strftime(stamp, sizeof stamp, "%Y%m%dT%H%M%SZ", gmtime_r(&now, &utc));
    for (unsigned serial = 1; !claim_name(listing, stamp, serial); serial++)
        if (errno != EEXIST || serial == SERIAL_MAX)
            return false;
    return true;
}

static void append_block(uv_work_t *work)
{
    struct listing *listing = work->data;
    struct span block = buf_span(&listing->block);

    listing->error = 0;
    if ((listing->fd >= 0 || create(listing)) && file_write_all(listing->fd, block)) {
        listing->size += (off_t)block.len;
        return;
    }
    /* The host sends a refused block again, so what was written of it must go. */
    listing->error = errno;
    if (listing->fd >= 0 && lseek(listing->fd, listing->size, SEEK_SET) >= 0 &&
        ftruncate(listing->fd, listing->size) != 0)
        listing->error = errno;
}

static void give_final_name(uv_work_t *work)
{
    struct listing *listing = work->data;
    bool done = listing->size == 0
                    ? unlink(listing->draft) == 0
                    : ftruncate(listing->fd, listing->size) == 0 && fsync(listing->fd) == 0 &&
                          rename(listing->draft, listing->path) == 0;

    listing->error = done ? 0 : errno;
    close(listing->fd);
}

static void on_named(uv_work_t *work, int status UNUSED)
{
    struct listing *listing = work->data;
    const struct log_subject subject = subject_of(listing);

    if (listing->error != 0)
        log_error("printer_failed", &subject, "cannot finish %s: %s", listing->draft,
                  strerror(listing->error));
    else if (listing->size > 0)
        log_info("listing_printed", &subject, "%s", listing->path);
    free(listing);
}

static void finish(struct listing *listing)
{
    if (listing->fd >= 0)
        uv_queue_work(uv_default_loop(), &listing->work, give_final_name, on_named);
    else
        free(listing);
}

static void on_appended(uv_work_t *work, int status UNUSED)
{
    struct listing *listing = work->data;
    const struct log_subject subject = subject_of(listing);
    struct span block = buf_span(&listing->block);
    bool kept = listing->error == 0;

    if (!kept && !listing->failing)
        log_error("printer_failed", &subject, "cannot write in %s: %s; the host is asked to wait",
                  listing->folder, strerror(listing->error));
    if (kept && block.len > 0)
        listing->mid_line = block.data[block.len - 1] != '\n';
    listing->failing = !kept;
    listing->open |= kept;
    listing->busy = false;
    buf_clear(&listing->block);
    if (listing->printed)
        listing->printed(listing->owner, kept);
    else
        finish(listing);
}

struct listing *listing_new(const struct terminal *terminal, const char *folder,
                            listing_printed *printed, void *owner)
{
    struct listing *listing = malloc(sizeof *listing);

    if (!listing)
        return NULL;
    *listing = (struct listing){.work.data = listing,
                                .printed = printed,
                                .owner = owner,
                                .block = buf_with_cap(MODE4A_SCRIPT_MAX),
                                .fd = -1};
    snprintf(listing->host, sizeof listing->host, "%s", terminal->host->config->name);
    snprintf(listing->site, sizeof listing->site, "%s", terminal->label);
    snprintf(listing->folder, sizeof listing->folder, "%s", folder);
    return listing;
}

bool listing_print(struct listing *listing, struct span text)
{
    listing->busy = buf_append(&listing->block, text);
    if (listing->busy)
        uv_queue_work(uv_default_loop(), &listing->work, append_block, on_appended);
    return listing->busy;
}

bool listing_is_open(const struct listing *listing)
{
    return listing->open;
}

bool listing_is_mid_line(const struct listing *listing)
{
    return listing->mid_line;
}

void listing_end(struct listing *listing)
{
    if (!listing)
        return;
    listing->printed = NULL;
    if (!listing->busy)
        finish(listing);
}
