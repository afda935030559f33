#include "gateway/commands/tape/draft.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gateway/commands/tape/reel.h"
#include "protocols/base/span.h"

enum { DRAFT_NAME_SIZE = 32 };

static char draft_name[DRAFT_NAME_SIZE], own_name[NAME_MAX + 1];
static volatile sig_atomic_t folder = -1;

static void remove_draft(void)
{
    if (folder >= 0)
        unlinkat(folder, draft_name, 0);
}

char *draft_path(const char *path)
{
    const char *slash = strrchr(path, '/');
    int folder_len = slash ? (int)(slash + 1 - path) : 0;
    char *draft = malloc((size_t)folder_len + DRAFT_NAME_SIZE);

    if (!draft_name[0]) {
        snprintf(draft_name, sizeof draft_name, ".termgate-%ld.part", (long)getpid());
        reel_on_signal(remove_draft);
    }
    if (draft)
        snprintf(draft, (size_t)folder_len + DRAFT_NAME_SIZE, "%.*s%s", folder_len, path,
                 draft_name);
    return draft;
}

static void close_quietly(int fd)
{
    int error = errno;

    close(fd);
    errno = error;
}

/* Step by step, since a path may be longer than the system takes at once. */
bool draft_adopt(const char *path)
{
    int fd = open(".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    for (struct span rest = span_of_text(path); fd >= 0; span_split(&rest, 1)) {
        struct span name = span_split_at(&rest, '/');

        snprintf(own_name, sizeof own_name, "%.*s", (int)name.len, (const char *)name.data);
        if (rest.len == 0) {
            folder = fd;
            errno = ENAMETOOLONG;
            return name.len <= NAME_MAX;
        }
        if (name.len > 0) {
            int inner = openat(fd, own_name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);

            close_quietly(fd);
            fd = inner;
        }
    }
    return false;
}

void draft_discard(void)
{
    int error = errno, fd = folder;

    remove_draft();
    folder = -1;
    if (fd >= 0)
        close(fd);
    errno = error;
}

/* A file server may say only now that it has no room. */
static bool is_on_disk(void)
{
    int fd = openat(folder, draft_name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);

    if (fd < 0)
        return true; /* a link, or not ours to read */
    bool synced = fsync(fd) == 0 || errno == EINVAL;

    close_quietly(fd);
    return synced;
}

bool draft_commit(void)
{
    struct stat old;
    bool replaces = fstatat(folder, own_name, &old, AT_SYMLINK_NOFOLLOW) == 0;
    bool named =
        (!replaces || is_on_disk()) &&
        (!replaces || !S_ISDIR(old.st_mode) || unlinkat(folder, own_name, AT_REMOVEDIR) == 0) &&
        renameat(folder, draft_name, folder, own_name) == 0;

    /* Between two links to one file, rename() leaves both. */
    draft_discard();
    return named;
}

bool draft_salvage(int64_t size)
{
    char name[sizeof own_name + sizeof ".part"];
    struct stat status;
    bool kept = false;

    snprintf(name, sizeof name, "%s.part", own_name);
    if (fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) != 0 &&
        fchmodat(folder, draft_name, S_IRUSR | S_IWUSR, 0) == 0) {
        int fd = openat(folder, draft_name, O_WRONLY | O_NOFOLLOW | O_CLOEXEC);

        kept =
            fd >= 0 && ftruncate(fd, size) == 0 && renameat(folder, draft_name, folder, name) == 0;
        if (fd >= 0)
            close(fd);
    }
    draft_discard();
    return kept;
}
