/* `dump` and `restore`: a folder tree as one tape file, which is a POSIX tar archive. */
#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <locale.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gateway/commands/tape/append.h"
#include "gateway/commands/tape/report.h"
#include "gateway/log/files.h"

enum { TAR_BLKSIZE = 10240, READ_SIZE = 64 * 1024 };

/* libarchive takes names to be in the locale's charset, and tar's are UTF-8 whatever that is. */
static void use_utf8_names(void)
{
    if (!setlocale(LC_CTYPE, "C.UTF-8"))
        setlocale(LC_CTYPE, "");
}

static bool report_archive(struct archive *archive, const char *name)
{
    const char *message = archive_error_string(archive);
    int error = archive_errno(archive);
    bool of_system = error > 0 && error != EILSEQ && error != EINVAL;

    return report("%s: %s%s%s", name ? name : "(no name)", message ? message : "it has failed",
                  of_system ? ": " : "", of_system ? strerror(error) : "");
}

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
            return report_archive(dumper->disk, name);
        if (count == 0)
            break; /* a hole at the end, which the writer fills */
        if (archive_write_data(dumper->tar, bytes, (size_t)count) < 0)
            return report_archive(dumper->tar, name);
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
        return report_archive(dumper->tar, name);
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
        return report_archive(dumper->tar, folder);
    if (archive_read_disk_open(dumper->disk, ".") != ARCHIVE_OK)
        return report_archive(dumper->disk, folder);
    while ((result = archive_read_next_header(dumper->disk, &entry)) == ARCHIVE_OK)
        if (!dump_entry(dumper, entry))
            return false;
    if (result != ARCHIVE_EOF)
        return report_archive(dumper->disk, folder);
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

    use_utf8_names();

    bool done =
        append_open(&dumper.appender, options, format) && dump_folder(&dumper, options->path);
    return append_close(&dumper.appender, done);
}

struct restorer {
    struct reel reel;
    struct archive *tar, *disk;
    enum image_item last;
    bool incomplete;
};

static la_ssize_t read_tape(struct archive *tar UNUSED, void *owner, const void **bytes)
{
    struct restorer *restorer = owner;

    if (restorer->last != IMAGE_BLOCK)
        return 0;
    restorer->last = reel_read(&restorer->reel);
    *bytes = restorer->reel.izot.block.data;
    return (la_ssize_t)restorer->reel.izot.block.len;
}

static bool climbs(const char *path)
{
    for (struct span rest = span_of_text(path); rest.len > 0; span_split(&rest, 1))
        if (span_equal(span_split_at(&rest, '/'), span_of_text("..")))
            return true;
    return false;
}

/*
 * Returns NULL, or why the entry is not restored. libarchive is asked to refuse the same paths,
 * and it alone sees those that lead through a symbolic link.
 */
static const char *objection_to(struct archive_entry *entry)
{
    const char *path = archive_entry_pathname(entry), *link = archive_entry_hardlink(entry);
    mode_t type = archive_entry_filetype(entry);

    if (!path || path[0] == '/' || climbs(path))
        return "its path leads out of the folder";
    if (link && (link[0] == '/' || climbs(link)))
        return "it is a link to a file outside the folder";
    if (type == AE_IFBLK || type == AE_IFCHR)
        return "it is a device";
    return NULL;
}

static bool restore_data(struct restorer *restorer, const char *name)
{
    const void *bytes;
    size_t len;
    la_int64_t offset;
    int result;

    while ((result = archive_read_data_block(restorer->tar, &bytes, &len, &offset)) == ARCHIVE_OK)
        if (archive_write_data_block(restorer->disk, bytes, len, offset) < 0)
            return report_archive(restorer->disk, name);
    if (result != ARCHIVE_EOF)
        return report("%s is incomplete: the archive stops in the middle of it", name);
    return true;
}

static bool restore_entry(struct restorer *restorer, struct archive_entry *entry)
{
    const char *name = archive_entry_pathname(entry), *objection = objection_to(entry);

    if (objection)
        return report("%s is left out: %s", name ? name : "(no name)", objection);
    /* Data for a hard link would be written to whatever that link leads to. */
    if (archive_entry_hardlink(entry))
        archive_entry_set_size(entry, 0);
    if (archive_write_header(restorer->disk, entry) != ARCHIVE_OK)
        return report_archive(restorer->disk, name);
    if (archive_entry_size(entry) > 0 && !restore_data(restorer, name))
        return false;
    return archive_write_finish_entry(restorer->disk) == ARCHIVE_OK ||
           report_archive(restorer->disk, name);
}

static bool enter_folder(const char *folder)
{
    bool exists = folder[0] && file_make_parents(folder) &&
                  (mkdir(folder, ACCESSPERMS) == 0 || errno == EEXIST);

    return (exists && chdir(folder) == 0) ||
           report("%s: %s", folder, strerror(folder[0] ? errno : ENOENT));
}

static bool restore_tree(struct restorer *restorer, const struct tape_options *options)
{
    struct archive_entry *entry;
    int result;

    archive_read_support_format_tar(restorer->tar);
    archive_write_disk_set_options(restorer->disk, ARCHIVE_EXTRACT_TIME |
                                                       ARCHIVE_EXTRACT_SECURE_SYMLINKS |
                                                       ARCHIVE_EXTRACT_SECURE_NODOTDOT |
                                                       ARCHIVE_EXTRACT_SECURE_NOABSOLUTEPATHS);
    if (archive_read_open(restorer->tar, restorer, NULL, read_tape, NULL) != ARCHIVE_OK)
        return report("%s: file %u is not a tar archive", options->image, options->file);
    if (!enter_folder(options->path))
        return false;
    while ((result = archive_read_next_header(restorer->tar, &entry)) == ARCHIVE_OK ||
           result == ARCHIVE_WARN)
        restorer->incomplete |= !restore_entry(restorer, entry);
    if (result != ARCHIVE_EOF)
        return report_archive(restorer->tar, options->image);
    if (archive_write_close(restorer->disk) != ARCHIVE_OK)
        return report_archive(restorer->disk, options->path);
    while (restorer->last == IMAGE_BLOCK)
        restorer->last = reel_read(&restorer->reel);
    return restorer->last == IMAGE_MARK && !restorer->incomplete && !restorer->reel.flawed;
}

bool tape_restore(const struct tape_options *options)
{
    struct restorer restorer = {.tar = archive_read_new(), .disk = archive_write_disk_new()};
    struct data_set set = {0};

    use_utf8_names();

    bool done = reel_open(&restorer.reel, options->image, IMAGE_FILE_READ) &&
                reel_seek(&restorer.reel, options->file, &options->page, &set) &&
                (restorer.tar && restorer.disk ? restore_tree(&restorer, options)
                                               : report("out of memory"));
    archive_write_free(restorer.disk);
    archive_read_free(restorer.tar);
    reel_close(&restorer.reel);
    return done;
}
