/* A name from the network is only ever compared with what a folder lists: it is in no path. */
#include "gateway/viewers/ansi/terminfo.h"

#include <ctype.h>
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "gateway/log/work.h"

struct known {
    struct known *next;
    struct termtype *type;
};

struct terminfo_search {
    struct work work;
    char name[TERMTYPE_NAME_SIZE];
    struct termtype *type;
    struct charset *charsets; /* those that it has loaded */
    bool wants_charsets;
    void (*found)(void *owner, const struct termtype *type);
    void *owner;
};

static struct known *known;
static struct charset *charsets;

const struct termtype *terminfo_known(const char *name)
{
    for (const struct known *entry = known; entry; entry = entry->next)
        if (strcasecmp(entry->type->name, name) == 0)
            return entry->type;
    return NULL;
}

const struct charset *terminfo_charset(enum charset_kind kind)
{
    static struct charset ascii;

    if (kind == CHARSET_UTF8)
        return NULL;
    if (charsets)
        return &charsets[kind];
    charset_load(&ascii, CHARSET_ASCII);
    return &ascii;
}

static struct charset *load_charsets(void)
{
    struct charset *loaded = calloc(CHARSET_CP866 + 1, sizeof *loaded);

    for (enum charset_kind kind = 0; loaded && kind <= CHARSET_CP866; kind++)
        if (!charset_load(&loaded[kind], kind))
            charset_load(&loaded[kind], CHARSET_ASCII);
    return loaded;
}

static struct termtype *read_entry(DIR *folder, const char *listed)
{
    uint8_t entry[TERMTYPE_ENTRY_MAX];
    int fd = openat(dirfd(folder), listed, O_RDONLY | O_NONBLOCK | O_CLOEXEC);

    if (fd < 0)
        return NULL;
    ssize_t len = read(fd, entry, sizeof entry);
    close(fd);
    return len > 0 ? termtype_parse(listed, span_of(entry, (size_t)len)) : NULL;
}

static struct termtype *search_initial(DIR *root, const char *initial, const char *name)
{
    int fd = openat(dirfd(root), initial, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *folder = fd >= 0 ? fdopendir(fd) : NULL;
    struct termtype *type = NULL;

    for (const struct dirent *item; folder && !type && (item = readdir(folder));)
        if (strcasecmp(item->d_name, name) == 0)
            type = read_entry(folder, item->d_name);
    if (folder)
        closedir(folder);
    else if (fd >= 0)
        close(fd);
    return type;
}

/* It has a folder for each first letter. */
static struct termtype *search_database(const char *path, const char *name)
{
    DIR *root = path ? opendir(path) : NULL;
    struct termtype *type = NULL;

    for (const struct dirent *item; root && !type && (item = readdir(root));)
        if (isalnum((unsigned char)item->d_name[0]) && !item->d_name[1] &&
            strncasecmp(item->d_name, name, 1) == 0)
            type = search_initial(root, item->d_name, name);
    if (root)
        closedir(root);
    return type;
}

static void run(struct work *work)
{
    struct terminfo_search *search = CONTAINER_OF(work, struct terminfo_search, work);
    const char *const databases[] = {getenv("TERMINFO"), "/etc/terminfo", "/lib/terminfo",
                                     "/usr/share/terminfo"};

    if (search->wants_charsets)
        search->charsets = load_charsets();
    for (size_t i = 0; i < COUNT_OF(databases) && search->name[0] && !search->type; i++)
        search->type = search_database(databases[i], search->name);
}

/* Two searches may have found the same. */
static const struct termtype *keep(struct termtype *type)
{
    const struct termtype *kept = type ? terminfo_known(type->name) : NULL;
    struct known *entry = type && !kept ? malloc(sizeof *entry) : NULL;

    if (!entry) {
        termtype_free(type);
        return kept;
    }
    *entry = (struct known){known, type};
    known = entry;
    return type;
}

static void done(struct work *work)
{
    struct terminfo_search *search = CONTAINER_OF(work, struct terminfo_search, work);
    const struct termtype *type = keep(search->type);

    if (charsets)
        free(search->charsets);
    else
        charsets = search->charsets;
    if (search->found)
        search->found(search->owner, type);
    free(search);
}

struct terminfo_search *terminfo_search(const char *name,
                                        void (*found)(void *owner, const struct termtype *type),
                                        void *owner)
{
    struct terminfo_search *search = malloc(sizeof *search);

    if (!search)
        return NULL;
    *search = (struct terminfo_search){.wants_charsets = !charsets, .found = found, .owner = owner};
    if (strlen(name) < sizeof search->name)
        snprintf(search->name, sizeof search->name, "%s", name);
    work_start(&search->work, WORK_RECORDING, run, done);
    return search;
}

void terminfo_abandon(struct terminfo_search *search)
{
    if (search)
        search->found = NULL;
}
