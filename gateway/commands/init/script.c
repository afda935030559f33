#include "gateway/commands/init/script.h"

#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "gateway/commands/account/whole_file.h"

enum { SYMBOLS_MAX = 1024, NAME_SIZE = 128, FOLDER_COUNT = 3 };

struct symbol {
    const char *name, *value;
    struct symbol *older;
};

void script_define(struct emulator_script *script, const char *name, const char *value)
{
    struct symbol *symbol =
        script->symbol_count < SYMBOLS_MAX ? survey_allocate(script->survey, sizeof *symbol) : NULL;

    if (!symbol)
        return;
    *symbol = (struct symbol){survey_keep(script->survey, name), survey_keep(script->survey, value),
                              script->symbols};
    script->symbols = symbol;
    script->symbol_count++;
}

const char *script_look_up(const struct emulator_script *script, struct span name)
{
    char text[NAME_SIZE];

    snprintf(text, sizeof text, "%.*s", (int)name.len, (const char *)name.data);
    for (const struct symbol *symbol = script->symbols; symbol; symbol = symbol->older)
        if (strcmp(symbol->name, text) == 0)
            return symbol->value;
    return getenv(text);
}

/* In the order of their likelihood. */
struct folders {
    char ours[PATH_MAX], own[PATH_MAX], above[PATH_MAX];
    const char *likely[FOLDER_COUNT], *fallback;
};

static void cut_last_name(char *path)
{
    char *slash = strrchr(path, '/');

    if (slash)
        *slash = '\0';
}

static void list_folders(const char *path, struct folders *folders)
{
    static const char *const CONFIGURATION_FOLDERS[] = {"conf", "config", "cfg", "etc", NULL};
    char copy[PATH_MAX];

    snprintf(copy, sizeof copy, "%s", path);
    if (!getcwd(folders->ours, PATH_MAX) || !realpath(dirname(copy), folders->own))
        folders->ours[0] = folders->own[0] = '\0';
    cut_last_name(memcpy(folders->above, folders->own, PATH_MAX));

    size_t len = strlen(folders->ours);
    bool is_below_ours =
        strncmp(folders->own, folders->ours, len) == 0 && strchr("/", folders->own[len]);
    bool is_apart =
        folders->own[0] && word_is_among(strrchr(folders->own, '/') + 1, CONFIGURATION_FOLDERS);
    const char *first = is_apart ? folders->above : folders->own,
               *second = is_apart ? folders->own : folders->above;

    folders->fallback = first;
    folders->likely[0] = is_below_ours ? folders->ours : first;
    folders->likely[1] = is_below_ours ? first : second;
    folders->likely[2] = is_below_ours ? second : folders->ours;
}

static const char *join(const char *folder, const char *path, char joined[static PATH_MAX])
{
    if (snprintf(joined, PATH_MAX, "%s/%s", folder, path) >= PATH_MAX)
        joined[0] = '\0';
    return joined;
}

/* A printer's file may not be there yet, but then its folder is. */
static bool leads_somewhere(const char *folder, const char *path, bool whole)
{
    char joined[PATH_MAX];

    join(folder, path, joined);
    if (!whole)
        cut_last_name(joined);
    return (whole || strchr(path, '/')) && access(joined, F_OK) == 0;
}

const char *script_resolve(struct emulator_script *script, const char *path,
                           char resolved[static PATH_MAX])
{
    struct folders folders = {0};

    while (strncmp(path, "./", 2) == 0)
        path += 2;
    if (path[0] == '/')
        return join("", path + 1, resolved);
    if (script->folder)
        return join(script->folder, path, resolved);
    list_folders(script->path, &folders);
    for (size_t i = 0; i < 2 * (size_t)FOLDER_COUNT && !script->folder; i++)
        if (leads_somewhere(folders.likely[i % FOLDER_COUNT], path, i < FOLDER_COUNT))
            script->folder = survey_keep(script->survey, folders.likely[i % FOLDER_COUNT]);
    return join(script->folder ? script->folder : folders.fallback, path, resolved);
}

/* A path below our folder is shown from there, as the user would type it. */
static const char *shorten(const char *path)
{
    char ours[PATH_MAX];
    size_t len = getcwd(ours, sizeof ours) ? strlen(ours) : 0;

    return len > 0 && strncmp(path, ours, len) == 0 && path[len] == '/' ? path + len + 1 : path;
}

struct place script_include(struct emulator_script *script, struct place place, const char *path,
                            unsigned depth, struct buf *text)
{
    char resolved[PATH_MAX];

    if (survey_include(script->survey, script_resolve(script, path, resolved), depth, text))
        return (struct place){survey_keep(script->survey, shorten(resolved)), 0};
    survey_note(script->survey, place, "cannot read %s: %s. Its devices and ports are not known.",
                shorten(resolved),
                errno == ELOOP ? "files include each other too often" : whole_file_error());
    return (struct place){0};
}
