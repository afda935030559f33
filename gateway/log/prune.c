#include "gateway/log/prune.h"

#include <errno.h>
#include <fts.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "protocols/base/util.h"

struct file {
    char *path;
    struct timespec written;
    uint64_t size;
};

struct survey {
    struct file *files;
    size_t count, room;
    struct prune_result result;
};

static void note_error(struct survey *survey, int error)
{
    if (survey->result.error == 0 && error != ENOENT)
        survey->result.error = error;
}

static bool add_file(struct survey *survey, const char *path, const struct stat *status)
{
    if (survey->count == survey->room) {
        size_t room = MAX_OF(2 * survey->room, 64);
        struct file *files = reallocarray(survey->files, room, sizeof *files);

        if (!files)
            return false;
        survey->files = files;
        survey->room = room;
    }
    struct file file = {strdup(path), status->st_mtim, (uint64_t)status->st_size};

    if (!file.path)
        return false;
    survey->files[survey->count++] = file;
    survey->result.kept_bytes += file.size;
    return true;
}

static bool ends_with(const char *name, const char *suffix)
{
    size_t len = strlen(name), suffix_len = strlen(suffix);

    return len >= suffix_len && strcmp(name + len - suffix_len, suffix) == 0;
}

/* False if a file may be missing that is older than those that were found. */
static bool find_files(struct survey *survey, const char *folder, const char *suffix)
{
    char *roots[] = {(char *)folder, NULL};
    FTS *walk = fts_open(roots, FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR, NULL);
    bool whole = walk != NULL;

    for (FTSENT *entry; whole && (entry = fts_read(walk)) != NULL;) {
        if (entry->fts_info == FTS_F && ends_with(entry->fts_name, suffix))
            whole = add_file(survey, entry->fts_path, entry->fts_statp);
        else if (entry->fts_info == FTS_DNR || entry->fts_info == FTS_NS)
            note_error(survey, entry->fts_errno);
    }
    if (!whole)
        note_error(survey, errno);
    if (walk)
        fts_close(walk);
    return whole;
}

static int oldest_first(const void *left, const void *right)
{
    const struct file *a = left, *b = right;

    if (a->written.tv_sec != b->written.tv_sec)
        return a->written.tv_sec < b->written.tv_sec ? -1 : 1;
    if (a->written.tv_nsec != b->written.tv_nsec)
        return a->written.tv_nsec < b->written.tv_nsec ? -1 : 1;
    return strcmp(a->path, b->path);
}

static bool must_go(const struct survey *survey, const struct file *file,
                    const struct prune_rule *rule)
{
    const struct prune_result *result = &survey->result;

    return (rule->bytes > 0 && result->kept_bytes > rule->bytes) ||
           (rule->files > 0 && survey->count - result->removed_files > rule->files) ||
           (rule->seconds > 0 && file->written.tv_sec < time(NULL) - (time_t)rule->seconds);
}

static void remove_oldest(struct survey *survey, const struct prune_rule *rule)
{
    qsort(survey->files, survey->count, sizeof *survey->files, oldest_first);
    for (size_t i = 0; i < survey->count && must_go(survey, &survey->files[i], rule); i++) {
        const struct file *file = &survey->files[i];

        if (rule->in_use && rule->in_use(file->path, rule->owner))
            continue;
        if (unlink(file->path) != 0 && errno != ENOENT) {
            note_error(survey, errno);
            continue;
        }
        survey->result.removed_files++;
        survey->result.kept_bytes -= file->size;
    }
}

struct prune_result prune_folder(const char *folder, const struct prune_rule *rule)
{
    struct survey survey = {0};

    if (find_files(&survey, folder, rule->suffix) && survey.count > 0)
        remove_oldest(&survey, rule);
    for (size_t i = 0; i < survey.count; i++)
        free(survey.files[i].path);
    free(survey.files);
    return survey.result;
}
