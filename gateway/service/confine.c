#define _GNU_SOURCE /* NOLINT: the C library asks for this name before it declares O_PATH */
#include "gateway/service/confine.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <linux/landlock.h>
#include <openssl/ssl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "gateway/log/files.h"
#include "gateway/log/log.h"
#include "gateway/net/lookup.h"

/* The versions that brought these. Before the first, no file can be renamed into another folder. */
enum { ABI_REFER = 2, ABI_TRUNCATE = 3, ABI_SCOPES = 6 };

/* Newer than the headers of some systems. */
enum { ACCESS_REFER = 1 << 13, ACCESS_TRUNCATE = 1 << 14 };
enum { SCOPE_ABSTRACT_UNIX_SOCKET = 1 << 0, SCOPE_SIGNAL = 1 << 1 };

struct ruleset_attributes {
    uint64_t handled_access_fs, handled_access_net, scoped;
};

enum {
    READ_FILE = LANDLOCK_ACCESS_FS_READ_FILE,
    READ_FOLDER = READ_FILE | LANDLOCK_ACCESS_FS_READ_DIR,
    WRITE_FILE = READ_FILE | LANDLOCK_ACCESS_FS_WRITE_FILE | ACCESS_TRUNCATE,
    WRITE_FOLDER = READ_FOLDER | WRITE_FILE | LANDLOCK_ACCESS_FS_MAKE_REG |
                   LANDLOCK_ACCESS_FS_MAKE_DIR | LANDLOCK_ACCESS_FS_REMOVE_FILE |
                   LANDLOCK_ACCESS_FS_REMOVE_DIR | ACCESS_REFER,
};

/* What the libraries read as they run. */
/* clang-format off */
static const char *const SYSTEM_FILES[] = {
    "/etc/hosts", "/etc/resolv.conf", "/etc/nsswitch.conf", "/etc/host.conf", "/etc/gai.conf",
    "/etc/ld.so.cache", "/etc/localtime", "/dev/null", "/dev/urandom",
};
static const char *const SYSTEM_FOLDERS[] = {
    "/lib", "/lib64", "/usr/lib", "/usr/lib64", "/usr/local/lib", "/usr/share/zoneinfo",
    "/usr/share/ca-certificates", "/etc/terminfo", "/usr/share/terminfo",
#ifdef __SANITIZE_ADDRESS__
    "/proc", "/proc/self/exe",
#endif
};
/* clang-format on */

/* The kernel does not tell what it would allow, so each rule is noted here too. */
struct rule {
    struct rule *next;
    dev_t device;
    ino_t inode;
    unsigned access;
    char absent[]; /* or else a path that was named, and was not there to make a rule for */
};

static struct rule *rules;
static int ruleset;
static unsigned handled;

static void note_rule(const struct stat *status, unsigned access, const char *absent)
{
    size_t size = strlen(absent) + 1;
    struct rule *rule = malloc(sizeof *rule + size);

    if (!rule)
        return;
    *rule = (struct rule){rules, status->st_dev, status->st_ino, access};
    memcpy(rule->absent, absent, size);
    rules = rule;
}

static void allow(const char *path, unsigned access)
{
    struct landlock_path_beneath_attr beneath = {.parent_fd = path ? open(path, O_PATH) : -1};
    struct stat status;

    if (beneath.parent_fd < 0)
        return;
    if (fstat(beneath.parent_fd, &status) == 0) {
        access &= S_ISDIR(status.st_mode) ? UINT_MAX : WRITE_FILE;
        beneath.allowed_access = access & handled;
        if (syscall(SYS_landlock_add_rule, ruleset, LANDLOCK_RULE_PATH_BENEATH, &beneath, 0) == 0)
            note_rule(&status, access, "");
        else
            log_warning("sandbox_incomplete", NULL, "cannot allow %s: %s", path, strerror(errno));
    }
    close(beneath.parent_fd);
}

static const char *folder_of(const char *path, char folder[static PATH_MAX])
{
    snprintf(folder, PATH_MAX, "%s", path);
    return dirname(folder);
}

/* The same as `path` or the nearest folder above it that exists, without links. */
static bool resolve_nearest(const char *path, char resolved[static PATH_MAX])
{
    char copy[PATH_MAX];

    snprintf(copy, sizeof copy, "%s", path);
    for (char *at = copy; !realpath(at, resolved); at = dirname(at))
        if (errno != ENOENT || !strchr(at + 1, '/'))
            return false;
    return true;
}

static unsigned access_to(const char *path)
{
    char resolved[PATH_MAX];
    unsigned access = 0;
    struct stat status;

    if (!resolve_nearest(path, resolved))
        return 0;
    for (char *at = resolved; stat(at, &status) == 0; at = dirname(at)) {
        for (const struct rule *rule = rules; rule; rule = rule->next)
            if (rule->device == status.st_dev && rule->inode == status.st_ino)
                access |= rule->access;
        if (strcmp(at, "/") == 0)
            break;
    }
    return access;
}

/*
 * A link is there to be moved: by certbot to a new file beside the old one, and by Kubernetes,
 * through ..data, to a new folder below the link's own.
 */
static void allow_reading(const char *path)
{
    char link[PATH_MAX] = "", folder[PATH_MAX];

    if (!path || readlink(path, link, sizeof link - 1) < 0)
        allow(path, READ_FILE);
    else if (strncmp(link, "..data/", strlen("..data/")) == 0)
        allow(folder_of(path, folder), READ_FILE);
    else if (realpath(path, folder))
        allow(dirname(folder), READ_FILE);
}

static void allow_folder(const char *path, unsigned access)
{
    if (file_make_parents(path))
        mkdir(path, S_IRWXU);
    allow(path, access);
}

static void allow_writing(const char *path)
{
    if ((access_to(path) & WRITE_FOLDER) == WRITE_FOLDER)
        return;
    int fd = open(path, O_WRONLY | O_CREAT | O_EXCL, DEFFILEMODE);

    if (fd >= 0)
        close(fd);
    allow(path, WRITE_FILE);
}

/* A port that is plugged in again is a new file. But to root, all of /dev would be the disks. */
static void allow_device(const char *path)
{
    allow(path, WRITE_FILE);
    allow(geteuid() == 0 ? "/dev/pts" : "/dev", WRITE_FILE);
}

static void allow_named(const char *path, enum path_use use)
{
    char folder[PATH_MAX];

    if (use == PATH_READ_FILE || use == PATH_FOLLOWED_FILE)
        allow_reading(path);
    if (use == PATH_FOLLOWED_FILE)
        allow(folder_of(path, folder), READ_FILE);
    else if (use == PATH_WRITTEN_FILE)
        allow_writing(path);
    else if (use == PATH_FOLDER)
        allow_folder(path, WRITE_FOLDER);
    else if (use == PATH_DEVICE)
        allow_device(path);
    if (confine_allows(path, use))
        return;
    log_warning("confine_missed", NULL, "%s is not there, and may need a restart when it is", path);
    note_rule(&(struct stat){0}, 0, path);
}

static void allow_configured(const struct config *config)
{
    char folder[PATH_MAX];

    allow_folder(config->state_dir, WRITE_FOLDER | LANDLOCK_ACCESS_FS_MAKE_SOCK);
    allow(folder_of(config->path, folder), READ_FOLDER);
    allow_reading(config->path);
    /* Folders first: a file inside one needs no rule of its own, and need not be made. */
    for (const struct config_path *named = config->paths; named; named = named->next)
        if (named->use == PATH_FOLDER)
            allow_named(named->path, named->use);
    for (const struct config_path *named = config->paths; named; named = named->next)
        if (named->use != PATH_FOLDER)
            allow_named(named->path, named->use);
}

static void allow_system(void)
{
    for (size_t i = 0; i < COUNT_OF(SYSTEM_FILES); i++)
        allow_reading(SYSTEM_FILES[i]);
    for (size_t i = 0; i < COUNT_OF(SYSTEM_FOLDERS); i++)
        allow(SYSTEM_FOLDERS[i], READ_FOLDER);
    allow(getenv("TERMINFO"), READ_FOLDER);
    allow_reading(getenv(X509_get_default_cert_file_env()));
    allow_reading(X509_get_default_cert_file());
    allow(X509_get_default_cert_dir(), READ_FILE);
    /* Its own configuration may include any file, and is read once. */
    OPENSSL_init_ssl(OPENSSL_INIT_LOAD_CONFIG, NULL);
    lookup_remember_servers();
}

static bool create_ruleset(void)
{
    long abi = syscall(SYS_landlock_create_ruleset, NULL, 0, LANDLOCK_CREATE_RULESET_VERSION);

    if (abi < 0)
        return false;
    handled = (ACCESS_REFER - 1) | (abi >= ABI_REFER ? ACCESS_REFER : 0) |
              (abi >= ABI_TRUNCATE ? ACCESS_TRUNCATE : 0);
    struct ruleset_attributes attributes = {
        .handled_access_fs = handled,
        .scoped = abi >= ABI_SCOPES ? SCOPE_ABSTRACT_UNIX_SOCKET | SCOPE_SIGNAL : 0,
    };

    ruleset = (int)syscall(SYS_landlock_create_ruleset, &attributes, sizeof attributes, 0);
    return ruleset >= 0;
}

int confine_files(const struct config *config)
{
    if (!create_ruleset())
        return errno;
    allow_system();
    allow_configured(config);
    int error = syscall(SYS_landlock_restrict_self, ruleset, 0) == 0 ? 0 : errno;

    close(ruleset);
    return error;
}

bool confine_allows(const char *path, enum path_use use)
{
    bool exists = access(path, F_OK) == 0;
    unsigned needed = WRITE_FILE;

    if (use == PATH_READ_FILE || use == PATH_FOLLOWED_FILE)
        needed = READ_FILE;
    else if (use == PATH_FOLDER || (use == PATH_WRITTEN_FILE && !exists))
        needed = WRITE_FOLDER;
    for (const struct rule *rule = rules; rule && !exists; rule = rule->next)
        if (strcmp(rule->absent, path) == 0)
            return true;
    return (access_to(path) & needed) == needed;
}
