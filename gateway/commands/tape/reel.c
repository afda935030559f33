#include "gateway/commands/tape/reel.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gateway/commands/tape/report.h"
#include "gateway/log/files.h"

enum { DRIVE = 0, COPY_SIZE = 256 * 1024 };

/* What an unfinished command must not leave behind. A command writes to one reel at most. */
static char draft[PATH_MAX + sizeof ".XXXXXX"];
static const char *volatile new_image;

static void remove_leftovers(void)
{
    if (draft[0])
        unlink(draft);
    if (new_image)
        unlink(new_image);
}

static void (*clean_up)(void);

static void on_signal(int number)
{
    clean_up();
    signal(number, SIG_DFL);
    raise(number);
}

void reel_on_signal(void (*handler)(void))
{
    static const int SIGNALS[] = {SIGHUP, SIGINT, SIGPIPE, SIGTERM};

    clean_up = handler;
    signal(SIGXFSZ, SIG_IGN);
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++)
        if (signal(SIGNALS[i], on_signal) == SIG_IGN)
            signal(SIGNALS[i], SIG_IGN);
}

bool reel_open(struct reel *reel, const char *path, enum image_access access)
{
    bool writable = access == IMAGE_FILE_WRITE;
    const char *why;

    *reel = (struct reel){.path = path, .number = 1, .original = -1};
    reel->file = image_file_open(path, access, &why);
    if (!reel->file)
        return report("%s: %s", path, why);
    reel->izot.drives[DRIVE] = (struct izot_drive){&reel->file->image, writable, 0};
    if (reel->file->created)
        new_image = path;
    if (writable)
        reel_on_signal(remove_leftovers);
    return true;
}

void reel_close(struct reel *reel)
{
    if (reel->izot.drives[DRIVE].writable && !reel->committed)
        remove_leftovers();
    if (reel->original >= 0)
        close(reel->original);
    image_file_close(reel->file);
    report_clear();
}

static bool report_fault(const struct reel *reel)
{
    char fault[IMAGE_FAULT_SIZE];

    return report("%s: %s", reel->path, image_file_fault(reel->file, fault));
}

static uint16_t command_drive(struct reel *reel, enum izot_command command)
{
    return izot_command(&reel->izot, (uint16_t)(izot_drive_bit(DRIVE) | command));
}

bool reel_pass_closing_mark(struct reel *reel)
{
    return command_drive(reel, IZOT_BLOCK_FORWARD) & IZOT_MARK;
}

/*
 * At the start of a file: whether it is one, or only the mark that closes the tape. It looks ahead
 * without a word about faults, which reading will meet again.
 */
static bool file_follows(struct reel *reel)
{
    struct image *image = &reel->file->image;
    struct image_position start = image->position;
    uint16_t status = command_drive(reel, IZOT_BLOCK_FORWARD);

    if ((status & IZOT_MARK) && reel->number > 1)
        status = command_drive(reel, IZOT_BLOCK_FORWARD);

    bool follows = !(status & IZOT_SYNC_FAULT) || image->fault;
    image->position = start;
    return follows;
}

static enum image_item report_damage(const struct reel *reel)
{
    if (reel->file->image.fault)
        report_fault(reel);
    else
        report("%s: offset %" PRIu64 ": the image is cut short, for no tape mark ends file %u",
               reel->path, reel->file->image.position.offset, reel->number);
    return IMAGE_FAULT;
}

enum image_item reel_read(struct reel *reel)
{
    if (reel->blocks == 0 && !file_follows(reel))
        return IMAGE_EDGE;

    uint64_t offset = reel->file->image.position.offset;
    uint16_t status = command_drive(reel, IZOT_READ);
    if (!reel->quiet)
        report_progress("Reading", offset, reel->file->medium.size);
    if (status & IZOT_SYNC_FAULT)
        return report_damage(reel);
    if (status & IZOT_MARK) {
        reel->number++;
        reel->blocks = 0;
        return IMAGE_MARK;
    }
    reel->blocks++;
    if (status & (IZOT_CRC_ERROR | IZOT_LRC_ERROR | IZOT_PARITY_ERROR)) {
        report("%s: offset %" PRIu64 ": block %" PRIu64 " of file %u is marked as bad", reel->path,
               offset, reel->blocks, reel->number);
        reel->flawed = true;
    }
    return IMAGE_BLOCK;
}

static bool report_missing(const struct reel *reel, unsigned number)
{
    return report("%s: there is no file %u: the image ends at offset %" PRIu64 ", after %u",
                  reel->path, number, reel->file->medium.size, reel->number - 1);
}

bool reel_seek(struct reel *reel, unsigned number, const struct codepage *page,
               struct data_set *set)
{
    struct label label;

    while (reel->number < number) {
        enum image_item item = reel_read(reel);

        if (item == IMAGE_FAULT)
            return false;
        if (item == IMAGE_EDGE)
            return report_missing(reel, number);
        if (item == IMAGE_BLOCK && reel->number == number - 1 &&
            label_read(&label, reel->izot.block, page) && label_is(&label, "HDR"))
            label_parse(&label, set);
    }
    reel->flawed = false;
    return file_follows(reel) || report_missing(reel, number);
}

static bool copy_start(const struct reel *reel, int to)
{
    static uint8_t bytes[COPY_SIZE];
    struct medium *medium = &reel->file->medium;
    uint64_t end = reel->file->image.position.offset;

    for (uint64_t at = 0; at < end; at += COPY_SIZE) {
        size_t count = (size_t)MIN_OF(end - at, (uint64_t)COPY_SIZE);

        if (!medium->read(medium, at, bytes, count) || !file_write_all(to, span_of(bytes, count)))
            return false;
        report_progress("Copying", at, end);
    }
    return true;
}

/* Only root may give a file away, so for others the draft may stay their own. */
static bool copy_rights(int from, int to)
{
    struct stat status;

    return fstat(from, &status) == 0 &&
           (fchown(to, status.st_uid, status.st_gid) == 0 ||
            fchown(to, (uid_t)-1, status.st_gid) == 0 || errno == EPERM) &&
           (fchmod(to, status.st_mode & ACCESSPERMS) == 0 || errno == EPERM);
}

bool reel_begin(struct reel *reel)
{
    struct image_file *file = reel->file;

    if (!realpath(reel->path, reel->target))
        return report("%s: %s", reel->path, strerror(errno));
    if (file->created)
        new_image = reel->target; /* the same, wherever the command goes from here */
    snprintf(draft, sizeof draft, "%s.XXXXXX", reel->target);

    int fd = mkstemp(draft);
    if (fd < 0 || !copy_rights(file->fd, fd) || !copy_start(reel, fd)) {
        report("%s: cannot make a draft beside it: %s", reel->path, strerror(errno));
        if (fd >= 0)
            close(fd);
        return false;
    }
    reel->original = file->fd;
    file->fd = fd;
    file->medium.size = file->image.position.offset;
    return true;
}

bool reel_write(struct reel *reel, struct span block)
{
    reel->blocks++;
    return !(izot_write(&reel->izot, DRIVE, block) & IZOT_SYNC_FAULT) || report_fault(reel);
}

bool reel_mark(struct reel *reel)
{
    reel->number++;
    reel->blocks = 0;
    return !(command_drive(reel, IZOT_WRITE_MARK) & IZOT_SYNC_FAULT) || report_fault(reel);
}

bool reel_commit(struct reel *reel)
{
    if (fsync(reel->file->fd) != 0 || rename(draft, reel->target) != 0)
        return report("%s: %s", reel->path, strerror(errno));
    new_image = NULL;
    reel->committed = true;
    return true;
}
