#include "gateway/session/fault.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "gateway/log/files.h"
#include "gateway/log/log.h"
#include "gateway/log/work.h"
#include "gateway/net/timer.h"
#include "protocols/base/utf8.h"

/* A file is called HOST@LABEL@NAME@. One that was left half written does not end so. */
enum { KEY_SIZE = 3 * CONFIG_NAME_SIZE + 1, REASON_SIZE = 256, RETRY_MS = 1000 };

/* One that has been cleared is kept, since an old terminal of the same label may point to it. */
struct fault {
    struct list link;
    char key[KEY_SIZE], reason[REASON_SIZE];
    bool raised, stored, complained;
    struct timer *retry;

    /* The pool's, while `busy`. */
    struct work work;
    bool busy, storing;
    char text[REASON_SIZE + 1];
    int error;
};

static struct list faults = LIST_EMPTY_AT(faults);
static char folder[PATH_MAX - KEY_SIZE - 1];
static bool stopping;

static const char *path_of(const struct fault *fault, char path[static PATH_MAX])
{
    snprintf(path, PATH_MAX, "%s/%s", folder, fault->key);
    return path;
}

/* A terminal with a label is the same under any name. */
static const char *key_of(const struct terminal *terminal, char key[static KEY_SIZE])
{
    const char *name = terminal->row->kind == ROW_SHARED ? terminal->row->name : NULL;

    snprintf(key, KEY_SIZE, "%s@%s@%s@", terminal->host->config->name, terminal->label,
             name ? name : "");
    for (char *at = key; *at; at++)
        *at = *at == '/' ? '_' : (char)tolower((unsigned char)*at);
    return key;
}

static struct fault *find(const char *key)
{
    LIST_EACH (struct fault, fault, &faults, link)
        if (strcmp(fault->key, key) == 0)
            return fault;
    return NULL;
}

static void write_file(struct work *work)
{
    struct fault *fault = CONTAINER_OF(work, struct fault, work);
    char path[PATH_MAX];
    bool done = fault->storing ? file_store(path_of(fault, path), span_of_text(fault->text))
                               : unlink(path_of(fault, path)) == 0 || errno == ENOENT;

    fault->error = done ? 0 : errno;
}

static void catch_up(void *owner);

static void on_written(struct work *work)
{
    struct fault *fault = CONTAINER_OF(work, struct fault, work);
    char path[PATH_MAX];

    fault->busy = false;
    if (fault->error != 0 && !fault->complained)
        log_error("block_not_noted", NULL, "cannot change %s: %s", path_of(fault, path),
                  strerror(fault->error));
    fault->complained = fault->error != 0;
    if (fault->error == 0) {
        fault->stored = fault->storing;
        catch_up(fault);
    } else if (!stopping) {
        timer_start(fault->retry, RETRY_MS);
    }
}

static void catch_up(void *owner)
{
    struct fault *fault = owner;

    if (fault->busy)
        return;
    timer_stop(fault->retry);
    if (fault->raised == fault->stored)
        return;
    fault->busy = true;
    fault->storing = fault->raised;
    snprintf(fault->text, sizeof fault->text, "%s\n", fault->reason);
    work_start(&fault->work, WORK_FILE, write_file, on_written);
}

static struct fault *add(const char *key)
{
    struct fault *fault = calloc(1, sizeof *fault);

    if (fault)
        fault->retry = timer_new(catch_up, fault);
    if (!fault || !fault->retry) {
        free(fault);
        return NULL;
    }
    snprintf(fault->key, sizeof fault->key, "%.*s", KEY_SIZE - 1, key);
    list_append(&faults, &fault->link);
    return fault;
}

static void set_reason(struct fault *fault, struct span why)
{
    struct buf reason = buf_over(fault->reason, sizeof fault->reason - 1);

    utf8_append_printable(&reason, why, REASON_SIZE);
    fault->reason[buf_len(&reason)] = '\0';
}

/* A file that cannot be read blocks its terminal all the same. */
static void load(const char *key)
{
    struct fault *fault = add(key);
    char path[PATH_MAX], line[REASON_SIZE];

    if (!fault)
        return;
    FILE *file = fopen(path_of(fault, path), "re");
    bool has_reason = file && fgets(line, sizeof line, file);

    set_reason(fault,
               has_reason ? span_of(line, strcspn(line, "\n")) : span_of_text("a logout failed"));
    fault->raised = fault->stored = true;
    log_warning("terminal_blocked", NULL, "by %s: %s", path, fault->reason);
    if (file)
        fclose(file);
}

void faults_load(const char *state_dir)
{
    if (folder[0])
        return;
    snprintf(folder, sizeof folder, "%s/blocked", state_dir);

    DIR *entries = opendir(folder);
    if (!entries)
        return;
    for (const struct dirent *entry; (entry = readdir(entries));)
        if (entry->d_name[strlen(entry->d_name) - 1] == '@')
            load(entry->d_name);
    closedir(entries);
}

struct fault *fault_find(const struct terminal *terminal)
{
    char key[KEY_SIZE];
    struct fault *fault = list_is_empty(&faults) ? NULL : find(key_of(terminal, key));

    return fault && fault->raised ? fault : NULL;
}

struct fault *fault_raise(const struct terminal *terminal, const char *why)
{
    char key[KEY_SIZE];
    struct fault *fault = find(key_of(terminal, key));

    if (!fault && !(fault = add(key)))
        return NULL;
    fault->raised = true;
    set_reason(fault, span_of_text(why));
    catch_up(fault);
    return fault;
}

void fault_clear(struct fault *fault)
{
    if (!fault)
        return;
    fault->raised = false;
    catch_up(fault);
}

const char *fault_reason(const struct fault *fault)
{
    return fault->reason;
}

void faults_flush(void)
{
    stopping = true;
    LIST_EACH (struct fault, fault, &faults, link)
        catch_up(fault);
}
