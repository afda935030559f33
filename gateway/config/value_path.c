/* The values that name files and folders. */
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gateway/config/value.h"

const char *value_path(struct value value)
{
    const char *path = value_text(value, "a path"), *home = getenv("HOME");

    if (!path || path[0] == '/')
        return path;
    if (path[0] == '\0' || strstr(path, "-----BEGIN")) {
        value_reject(value, "a path", NULL);
        return NULL;
    }
    if (strncmp(path, "~/", 2) == 0 && home && home[0] == '/')
        return reader_print(value.reader, "%s%s", home, path + 1);
    return reader_print(value.reader, "%s/%s", value.reader->folder, path);
}

static bool can_serve(struct value value, const char *path, enum path_use use)
{
    mode_t kind = use == PATH_FOLDER ? S_IFDIR : use == PATH_DEVICE ? S_IFCHR : S_IFREG;
    struct stat status;
    bool exists = stat(path, &status) == 0;

    if (use == PATH_READ_FILE && (!exists || access(path, R_OK) != 0))
        value_fault(value, "cannot read %s: %s", path, strerror(errno));
    else if (exists && (status.st_mode & S_IFMT) != kind)
        value_fault(value, "%s is not a %s", path,
                    kind == S_IFDIR   ? "folder"
                    : kind == S_IFCHR ? "serial port"
                                      : "file");
    else if (value.reader->allows && !value.reader->allows(path, use))
        value_fault(value,
                    "\"confine\" keeps %s from this gateway: it was not named at the start, or has "
                    "been replaced since; restart the gateway to use it",
                    path);
    else
        return true;
    return false;
}

const char *value_path_for(struct value value, enum path_use use)
{
    struct config *config = value.reader->config;
    const char *path = value_path(value);

    if (!path || !can_serve(value, path, use))
        return NULL;
    struct config_path *named = reader_allocate(value.reader, 1, sizeof *named);
    if (!named)
        return NULL;
    *named = (struct config_path){.path = path, .use = use, .next = config->paths};
    config->paths = named;
    return path;
}

const char *value_file(struct value value)
{
    return value_path_for(value, PATH_READ_FILE);
}
