/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): for leases */
#define _GNU_SOURCE

#include "gateway/hosts/mode4a/deck_file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>
#include <zlib.h>

#include "gateway/log/files.h"

enum { QUIET_MS = 2000, READ_SIZE = 64 * 1024 };

static bool join(char path[static PATH_MAX], const char *folder, const char *name)
{
    errno = ENAMETOOLONG;
    return snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX;
}

bool deck_file_make_folder(const char *folder)
{
    char path[PATH_MAX];

    return join(path, folder, "") && file_make_parents(path);
}

/* Editors, browsers and file managers leave these about. */
static int may_be_deck(const struct dirent *entry)
{
    static const char *const LITTER[] = {".*",           "*~",        "#*#",
                                         "*.tmp",        "*.part",    "*.filepart",
                                         "*.crdownload", "Thumbs.db", "desktop.ini"};

    for (size_t i = 0; i < COUNT_OF(LITTER); i++)
        if (fnmatch(LITTER[i], entry->d_name, 0) == 0)
            return false;
    return true;
}

/* By the time of the last change, which a copy cannot set back. */
static bool is_quiet(const struct stat *status)
{
    struct timespec now;

    clock_gettime(CLOCK_REALTIME, &now);
    return llabs((now.tv_sec - status->st_ctim.tv_sec) * 1000LL +
                 (now.tv_nsec - status->st_ctim.tv_nsec) / 1000000) >= QUIET_MS;
}

/* A copy may stall for longer than QUIET_MS. Linux gives no read lease while it holds the file. */
static bool is_open_for_writing(int fd UNUSED)
{
#ifdef F_SETLEASE
    /* A writer that comes during the lease raises a signal: make it one that is ignored. */
    if (fcntl(fd, F_SETSIG, SIGURG) != 0)
        return false;
    if (fcntl(fd, F_SETLEASE, F_RDLCK) != 0)
        return errno == EAGAIN;
    fcntl(fd, F_SETLEASE, F_UNLCK);
#endif
    return false;
}

static bool is_unchanged(const char *path, const struct stat *before)
{
    struct stat now;

    return lstat(path, &now) == 0 && now.st_ino == before->st_ino &&
           now.st_size == before->st_size && now.st_mtim.tv_sec == before->st_mtim.tv_sec &&
           now.st_mtim.tv_nsec == before->st_mtim.tv_nsec;
}

static bool read_all(int fd, struct buf *content)
{
    uint8_t piece[READ_SIZE];

    for (;;) {
        ssize_t len = read(fd, piece, sizeof piece);

        if (len <= 0)
            return len == 0;
        errno = (size_t)len > buf_room(content) ? EFBIG : ENOMEM;
        if (!buf_append(content, span_of(piece, (size_t)len)))
            return false;
    }
}

/* The note stands for one version of one file, however the folder is named in the configuration. */
static bool name_note(const struct deck_place *place, const struct deck_file *file,
                      char note[static PATH_MAX])
{
    char folder[PATH_MAX], name[NAME_MAX + 1];

    if (!realpath(place->folder, folder))
        return false;
    snprintf(name, sizeof name, "%.150s-%08lx-%jd-%jd.%09ld", file->name,
             crc32_z(crc32_z(0, (const uint8_t *)folder, strlen(folder)),
                     (const uint8_t *)file->name, strlen(file->name)),
             (intmax_t)file->status.st_size, (intmax_t)file->status.st_mtim.tv_sec,
             file->status.st_mtim.tv_nsec);
    return join(note, place->notes, name);
}

static bool is_noted(const struct deck_place *place, const struct deck_file *file)
{
    char note[PATH_MAX];

    return name_note(place, file, note) && access(note, F_OK) == 0;
}

static bool can_write_in(const char *folder)
{
    return deck_file_make_folder(folder) && access(folder, W_OK | X_OK) == 0;
}

static enum deck_find read_file(const struct deck_place *place, struct deck_file *file,
                                struct buf *content)
{
    struct stat *status = &file->status;
    char path[PATH_MAX];

    if (!join(path, place->folder, file->name) || lstat(path, status) != 0 ||
        !S_ISREG(status->st_mode) || status->st_size == 0 || !is_quiet(status) ||
        is_noted(place, file))
        return DECK_NONE;
    if (!can_write_in(place->folder) && !can_write_in(place->notes))
        return DECK_STUCK;

    int fd = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        return errno == EACCES ? DECK_UNREADABLE : DECK_NONE;
    bool busy = is_open_for_writing(fd), whole = !busy && read_all(fd, content);
    int error = errno;

    close(fd);
    if (busy || !is_unchanged(path, status))
        return DECK_NONE;
    errno = error;
    return whole ? DECK_FOUND : error == EFBIG ? DECK_UNREADABLE : DECK_FOLDER_FAILED;
}

enum deck_find deck_file_take(const struct deck_place *place, struct deck_file *file,
                              struct buf *content)
{
    struct dirent **entries;
    int count = deck_file_make_folder(place->folder)
                    ? scandir(place->folder, &entries, may_be_deck, alphasort)
                    : -1;
    enum deck_find found = DECK_NONE;

    if (count < 0)
        return DECK_FOLDER_FAILED;
    for (int i = 0; i < count && found == DECK_NONE; i++) {
        buf_clear(content);
        snprintf(file->name, sizeof file->name, "%s", entries[i]->d_name);
        found = read_file(place, file, content);
    }
    int error = errno;
    while (count > 0)
        free(entries[--count]);
    free(entries);
    errno = error;
    return found;
}

static bool is_taken(const char *path)
{
    char log[PATH_MAX + sizeof ".log"];
    struct stat status;

    snprintf(log, sizeof log, "%s.log", path);
    return lstat(path, &status) == 0 || lstat(log, &status) == 0;
}

bool deck_file_put_away(const char *folder, const struct deck_file *file, const char *subfolder,
                        char path[static PATH_MAX])
{
    char from[PATH_MAX], name[2 * NAME_MAX];

    path[0] = '\0';
    if (!join(from, folder, file->name) || !is_unchanged(from, &file->status))
        return true;
    snprintf(name, sizeof name, "%s/%.250s", subfolder, file->name);
    for (unsigned serial = 2; join(path, folder, name); serial++) {
        if (!is_taken(path))
            return file_make_parents(path) && file_move(from, path);
        snprintf(name, sizeof name, "%s/%.240s.%u", subfolder, file->name, serial);
    }
    return false;
}

bool deck_file_note(const struct deck_place *place, const struct deck_file *file,
                    char path[static PATH_MAX])
{
    return name_note(place, file, path) && file_store(path, span_of(NULL, 0));
}

bool deck_file_log(const char *deck, struct span text)
{
    char path[PATH_MAX + sizeof ".log"];

    snprintf(path, sizeof path, "%s.log", deck);
    int fd = open(path, O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0666);
    if (fd < 0)
        return false;
    bool written = file_write_all(fd, text);
    int error = errno;

    close(fd);
    errno = error;
    return written;
}
