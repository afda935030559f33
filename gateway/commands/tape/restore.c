#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gateway/commands/tape/draft.h"
#include "gateway/commands/tape/reel.h"
#include "gateway/commands/tape/report.h"
#include "gateway/commands/tape/tape.h"
#include "gateway/commands/tape/tar.h"
#include "gateway/log/files.h"
#include "protocols/base/buf.h"

enum { LOST_NAMES_MAX = 16 * 1024 * 1024 };

struct restorer {
    struct reel reel;
    struct archive *tar, *disk;
    enum image_item last;
    bool incomplete;
    struct buf lost; /* the names that were not restored, each ending in NUL */
};

static la_ssize_t read_tape(struct archive *tar UNUSED, void *owner, const void **bytes)
{
    struct restorer *restorer = owner;

    if (restorer->last != IMAGE_BLOCK)
        return 0;
    restorer->incomplete |= restorer->reel.flawed;
    restorer->reel.flawed = false;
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

static bool is_lost(const struct restorer *restorer, const char *name)
{
    for (struct span rest = buf_span(&restorer->lost); rest.len > 0; span_split(&rest, 1))
        if (span_equal(span_split_at(&rest, '\0'), span_of_text(name)))
            return true;
    return buf_failed(&restorer->lost);
}

/*
 * Returns NULL, or why the entry is not restored. libarchive is asked to refuse the same paths,
 * and it alone sees those that lead through a symbolic link.
 */
static const char *objection_to(const struct restorer *restorer, struct archive_entry *entry)
{
    const char *path = archive_entry_pathname(entry), *link = archive_entry_hardlink(entry);
    mode_t type = archive_entry_filetype(entry);

    if (!path || path[0] == '/' || climbs(path))
        return "its path leads out of the folder";
    if (link && (link[0] == '/' || climbs(link)))
        return "it is a link to a file outside the folder";
    if (link && is_lost(restorer, link))
        return "it is a link to a file that was not restored";
    if (type == AE_IFBLK || type == AE_IFCHR)
        return "it is a device";
    return NULL;
}

/* How far a file's data has come. */
struct progress {
    int64_t size;
    const char *damage; /* on the tape, or NULL */
};

/* False if the disk fails. */
static bool copy_data(struct restorer *restorer, const char *name, struct progress *progress)
{
    const void *bytes;
    size_t len;
    la_int64_t offset;
    int result;

    while ((result = archive_read_data_block(restorer->tar, &bytes, &len, &offset)) == ARCHIVE_OK) {
        if (archive_write_data_block(restorer->disk, bytes, len, offset) < 0)
            return tar_report(restorer->disk, name);
        progress->size = offset + (int64_t)len;
        if (restorer->reel.flawed)
            progress->damage = "some of it is in a bad block";
    }
    if (result != ARCHIVE_EOF)
        progress->damage = "the archive stops in the middle of it";
    return true;
}

static bool salvage(const char *name, const struct progress *progress)
{
    report("%s is incomplete: %s", name, progress->damage);
    if (draft_salvage(progress->size))
        report("note: what could be read is in %s.part", name);
    return false;
}

/* `entry` has the draft's path. */
static bool restore_draft(struct restorer *restorer, struct archive_entry *entry, const char *name)
{
    struct progress progress = {0};

    if (archive_write_header(restorer->disk, entry) != ARCHIVE_OK)
        return tar_report(restorer->disk, name);

    bool written = (draft_adopt(name) || report("%s: %s", name, strerror(errno))) &&
                   (archive_entry_size(entry) == 0 || copy_data(restorer, name, &progress));
    if (archive_write_finish_entry(restorer->disk) != ARCHIVE_OK && written)
        written = tar_report(restorer->disk, name);
    if (!written) {
        draft_discard();
        return false;
    }
    if (progress.damage)
        return salvage(name, &progress);
    return draft_commit() || report("%s: %s", name, strerror(errno));
}

static bool restore_file(struct restorer *restorer, struct archive_entry *entry, const char *name)
{
    struct archive_entry *draft = archive_entry_clone(entry);
    char *path = draft_path(name);
    bool done = false;

    if (draft && path) {
        archive_entry_copy_pathname(draft, path);
        /* Data for a hard link would be written to whatever that link leads to. */
        if (archive_entry_hardlink(draft))
            archive_entry_set_size(draft, 0);
        done = restore_draft(restorer, draft, name);
    } else {
        report("out of memory");
    }
    archive_entry_free(draft);
    free(path);
    return done;
}

static bool restore_entry(struct restorer *restorer, struct archive_entry *entry)
{
    const char *name = archive_entry_pathname(entry), *objection = objection_to(restorer, entry);

    if (objection)
        return report("%s is left out: %s", name ? name : "(no name)", objection);
    if (archive_entry_filetype(entry) == AE_IFDIR)
        return (archive_write_header(restorer->disk, entry) == ARCHIVE_OK &&
                archive_write_finish_entry(restorer->disk) == ARCHIVE_OK) ||
               tar_report(restorer->disk, name);
    if (restore_file(restorer, entry, name))
        return true;
    buf_append(&restorer->lost, span_of(name, strlen(name) + 1));
    return false;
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
        return tar_report(restorer->tar, options->image);
    if (archive_write_close(restorer->disk) != ARCHIVE_OK)
        return tar_report(restorer->disk, options->path);
    while (restorer->last == IMAGE_BLOCK)
        restorer->last = reel_read(&restorer->reel);
    return restorer->last == IMAGE_MARK && !restorer->incomplete && !restorer->reel.flawed;
}

bool tape_restore(const struct tape_options *options)
{
    struct restorer restorer = {.tar = archive_read_new(),
                                .disk = archive_write_disk_new(),
                                .lost = buf_with_cap(LOST_NAMES_MAX)};
    struct data_set set = {0};

    tar_use_utf8_names();

    bool done = reel_open(&restorer.reel, options->image, IMAGE_FILE_READ) &&
                reel_seek(&restorer.reel, options->file, &options->page, &set) &&
                (restorer.tar && restorer.disk ? restore_tree(&restorer, options)
                                               : report("out of memory"));
    archive_write_free(restorer.disk);
    archive_read_free(restorer.tar);
    reel_close(&restorer.reel);
    buf_clear(&restorer.lost);
    return done;
}
