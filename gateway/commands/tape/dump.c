#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gateway/commands/tape/append.h"
#include "gateway/commands/tape/report.h"
#include "gateway/commands/tape/tar.h"

enum { TAR_BLKSIZE = 10240, READ_SIZE = 64 * 1024 };

struct dumper {
    struct appender appender;
    struct archive *disk, *tar;
    struct archive_entry_linkresolver *links;
    struct stat image, draft;
    bool failed; /* nothing more goes to the tape */
};

static la_ssize_t write_tape(struct archive *tar UNUSED, void *owner, const void *bytes, size_t len)
{
    struct dumper *dumper = owner;

    dumper->failed = dumper->failed || !append_bytes(&dumper->appender, span_of(bytes, len));
    report_progress("Writing", dumper->appender.reel.file->medium.size, 0);
    return (la_ssize_t)len;
}

static bool is_file(struct archive_entry *entry, const struct stat *file)
{
    return archive_entry_dev(entry) == file->st_dev &&
           (ino_t)archive_entry_ino64(entry) == file->st_ino;
}

static bool dump_data(struct dumper *dumper, const char *name, la_int64_t size)
{
    uint8_t bytes[READ_SIZE];

    while (size > 0 && !dumper->failed) {
        la_ssize_t count = archive_read_data(dumper->disk, bytes, sizeof bytes);

        if (count < 0)
            return tar_report(dumper->disk, name);
        if (count == 0)
            break; /* a hole at the end, which the writer fills */
        if (archive_write_data(dumper->tar, bytes, (size_t)count) < 0)
            return tar_report(dumper->tar, name);
        size -= count;
    }
    return !dumper->failed;
}

static bool dump_entry(struct dumper *dumper, struct archive_entry *entry)
{
    const char *name = archive_entry_pathname(entry);
    struct archive_entry *deferred;

    if (is_file(entry, &dumper->image) || is_file(entry, &dumper->draft))
        return true;
    if (archive_entry_filetype(entry) == AE_IFSOCK) {
        report("note: %s is a socket, and is left out", name);
        return true;
    }
    archive_read_disk_descend(dumper->disk);
    archive_entry_linkify(dumper->links, &entry, &deferred);
    /* The only warning is that a name is not UTF-8, and it is then stored as bytes. */
    if (archive_write_header(dumper->tar, entry) < ARCHIVE_WARN)
        return tar_report(dumper->tar, name);
    return dump_data(dumper, name, archive_entry_size(entry));
}

static bool dump_tree(struct dumper *dumper, const char *folder)
{
    struct archive_entry *entry;
    int result;

    archive_read_disk_set_symlink_physical(dumper->disk);
    archive_read_disk_set_behavior(dumper->disk,
                                   ARCHIVE_READDISK_NO_XATTR | ARCHIVE_READDISK_NO_ACL |
                                       ARCHIVE_READDISK_NO_FFLAGS | ARCHIVE_READDISK_NO_SPARSE);
    archive_write_set_format_pax_restricted(dumper->tar);
    archive_write_set_bytes_per_block(dumper->tar, TAR_BLKSIZE);
    archive_entry_linkresolver_set_strategy(dumper->links, archive_format(dumper->tar));
    if (archive_write_open(dumper->tar, dumper, NULL, write_tape, NULL) != ARCHIVE_OK)
        return tar_report(dumper->tar, folder);
    if (archive_read_disk_open(dumper->disk, ".") != ARCHIVE_OK)
        return tar_report(dumper->disk, folder);
    while ((result = archive_read_next_header(dumper->disk, &entry)) == ARCHIVE_OK)
        if (!dump_entry(dumper, entry))
            return false;
    if (result != ARCHIVE_EOF)
        return tar_report(dumper->disk, folder);
    return archive_write_close(dumper->tar) == ARCHIVE_OK && !dumper->failed;
}

static bool dump_folder(struct dumper *dumper, const char *folder)
{
    const struct reel *reel = &dumper->appender.reel;

    if (stat(reel->path, &dumper->image) != 0 || fstat(reel->file->fd, &dumper->draft) != 0 ||
        chdir(folder) != 0)
        return report("%s: %s", folder, strerror(errno));
    dumper->disk = archive_read_disk_new();
    dumper->tar = archive_write_new();
    dumper->links = archive_entry_linkresolver_new();

    bool done = dumper->disk && dumper->tar && dumper->links ? dump_tree(dumper, folder)
                                                             : report("out of memory");
    dumper->failed = !done;
    archive_entry_linkresolver_free(dumper->links);
    archive_write_free(dumper->tar);
    archive_read_free(dumper->disk);
    return done;
}

bool tape_dump(const struct tape_options *options)
{
    const struct record_format format = {.kind = 'U', .blksize = TAR_BLKSIZE};
    struct dumper dumper = {0};

    tar_use_utf8_names();

    bool done =
        append_open(&dumper.appender, options, format) && dump_folder(&dumper, options->path);
    return append_close(&dumper.appender, done);
}
