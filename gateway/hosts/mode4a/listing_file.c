#include "gateway/hosts/mode4a/listing_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "gateway/log/files.h"
#include "gateway/log/log.h"
#include "gateway/log/work.h"
#include "protocols/mode4a/text.h"

enum { SERIAL_MAX = 999, NAME_ROOM = 64 };

struct listing_file {
    struct work work;
    listing_file_written *written; /* NULL once it has ended */
    void *owner;
    char host[CONFIG_NAME_SIZE], site[CONFIG_NAME_SIZE];
    bool busy, failing;
    const char *cut;

    /* While `busy`, these are the work's. */
    struct buf block;
    int fd, error;
    off_t size;
    char folder[PATH_MAX - NAME_ROOM], path[PATH_MAX], cut_path[PATH_MAX];
    char draft[PATH_MAX + sizeof ".part"];
};

static struct log_subject subject_of(const struct listing_file *listing)
{
    return (struct log_subject){.host = listing->host, .terminal = listing->site};
}

/* The final name is looked for only once the draft is ours: no other listing can take it then. */
static bool claim_name(struct listing_file *listing, const char *stamp, unsigned serial)
{
    snprintf(listing->path, sizeof listing->path, "%s/%.16s-%.2s-%03u.txt", listing->folder, stamp,
             listing->site, serial);
    snprintf(listing->cut_path, sizeof listing->cut_path, "%s/%.16s-%.2s-%03u.cut.txt",
             listing->folder, stamp, listing->site, serial);
    snprintf(listing->draft, sizeof listing->draft, "%s.part", listing->path);
    if (!file_make_parents(listing->path))
        return false;
    listing->fd = open(listing->draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (listing->fd >= 0 &&
        (access(listing->path, F_OK) == 0 || access(listing->cut_path, F_OK) == 0)) {
        close(listing->fd);
        unlink(listing->draft);
        listing->fd = -1;
        errno = EEXIST;
    }
    return listing->fd >= 0;
}

static bool create(struct listing_file *listing)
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

static void append_block(struct work *work)
{
    struct listing_file *listing = CONTAINER_OF(work, struct listing_file, work);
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

static void give_final_name(struct work *work)
{
    struct listing_file *listing = CONTAINER_OF(work, struct listing_file, work);
    bool done =
        listing->size == 0
            ? unlink(listing->draft) == 0
            : ftruncate(listing->fd, listing->size) == 0 && fsync(listing->fd) == 0 &&
                  rename(listing->draft, listing->cut ? listing->cut_path : listing->path) == 0;

    listing->error = done ? 0 : errno;
    close(listing->fd);
}

static void on_named(struct work *work)
{
    struct listing_file *listing = CONTAINER_OF(work, struct listing_file, work);
    const struct log_subject subject = subject_of(listing);

    if (listing->error != 0)
        log_error("printer_failed", &subject, "cannot finish %s: %s", listing->draft,
                  strerror(listing->error));
    else if (listing->size > 0 && listing->cut)
        log_warning("listing_printed", &subject, "%s is cut short: %s", listing->cut_path,
                    listing->cut);
    else if (listing->size > 0)
        log_info("listing_printed", &subject, "%s", listing->path);
    free(listing);
}

static void finish(struct listing_file *listing)
{
    if (listing->fd >= 0)
        work_start(&listing->work, WORK_FILE, give_final_name, on_named);
    else
        free(listing);
}

static void on_appended(struct work *work)
{
    struct listing_file *listing = CONTAINER_OF(work, struct listing_file, work);
    const struct log_subject subject = subject_of(listing);
    struct buf block = listing->block;
    bool kept = listing->error == 0;

    if (!kept && !listing->failing)
        log_error("printer_failed", &subject, "cannot write in %s: %s; the host is asked to wait",
                  listing->folder, strerror(listing->error));
    listing->failing = !kept;
    listing->busy = false;
    listing->block = buf_with_cap(MODE4A_SCRIPT_MAX);
    if (listing->written)
        listing->written(listing->owner, buf_span(&block), kept);
    else
        finish(listing);
    buf_clear(&block);
}

struct listing_file *listing_file_new(const struct terminal *terminal, const char *folder,
                                      listing_file_written *written, void *owner)
{
    struct listing_file *listing = malloc(sizeof *listing);

    if (!listing)
        return NULL;
    *listing = (struct listing_file){
        .written = written, .owner = owner, .block = buf_with_cap(MODE4A_SCRIPT_MAX), .fd = -1};
    snprintf(listing->host, sizeof listing->host, "%s", terminal->host->config->name);
    snprintf(listing->site, sizeof listing->site, "%s", terminal->label);
    snprintf(listing->folder, sizeof listing->folder, "%s", folder);
    return listing;
}

bool listing_file_write(struct listing_file *listing, struct span text)
{
    listing->busy = buf_append(&listing->block, text);
    if (listing->busy)
        work_start(&listing->work, WORK_FILE, append_block, on_appended);
    return listing->busy;
}

void listing_file_end(struct listing_file *listing, const char *cut)
{
    if (!listing)
        return;
    listing->written = NULL;
    listing->cut = cut;
    if (!listing->busy)
        finish(listing);
}
