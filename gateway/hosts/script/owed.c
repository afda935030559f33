#include "gateway/hosts/script/owed.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "gateway/log/files.h"
#include "gateway/log/log.h"
#include "gateway/log/work.h"
#include "gateway/net/timer.h"

enum { RETRY_MS = 250, FILE_MAX = 1024 * 1024 };

/* Stands in the file for the label of a terminal that the host picks. */
static const char UNLABELLED[] = "*";

struct debt {
    struct list link;
    unsigned count;
    char label[CONFIG_NAME_SIZE];
};

struct owed {
    struct list link; /* in `stores`, while it is open, is being written, or knows of a debt */
    struct list debts;
    unsigned users; /* two while a host logs out, whose name a reload has given to another type */
    struct timer *retry; /* NULL without users */
    bool changed, busy, failing, reserves, unreadable;
    char host[CONFIG_NAME_SIZE];

    /* The thread's while `busy`. */
    struct work work;
    struct buf text;
    bool wants_spare;
    int error;
    char path[PATH_MAX], spare[PATH_MAX];
};

static struct list stores = LIST_EMPTY_AT(stores);
static char folder[PATH_MAX - CONFIG_NAME_SIZE - 2];
static bool folder_is_unreadable;

/* Writing over a file's own blocks needs no new ones, and nor does a new name in its folder. */
static bool store_in_place(const struct owed *owed)
{
    if (access(owed->path, F_OK) != 0 && rename(owed->spare, owed->path) != 0)
        return false;
    int fd = open(owed->path, O_WRONLY | O_CLOEXEC);
    if (fd < 0)
        return false;

    bool stored = file_write_all(fd, buf_span(&owed->text)) &&
                  ftruncate(fd, (off_t)buf_len(&owed->text)) == 0 && fsync(fd) == 0;
    close(fd);
    return stored;
}

/* These two return 0 or an errno. */
static int store(const struct owed *owed)
{
    if (file_store(owed->path, buf_span(&owed->text)))
        return 0;
    int error = errno;
    return store_in_place(owed) ? 0 : error;
}

static int discard(const struct owed *owed)
{
    if (owed->wants_spare && rename(owed->path, owed->spare) == 0)
        return 0;
    return unlink(owed->path) == 0 || errno == ENOENT || errno == ENOTDIR ? 0 : errno;
}

static void write_file(struct work *work)
{
    struct owed *owed = CONTAINER_OF(work, struct owed, work);

    if (buf_failed(&owed->text))
        owed->error = ENOMEM;
    else
        owed->error = buf_len(&owed->text) > 0 ? store(owed) : discard(owed);
    if (owed->wants_spare && access(owed->spare, F_OK) != 0)
        file_store(owed->spare, span_of_text("\n"));
}

static void catch_up(void *owner);

static void on_written(struct work *work)
{
    struct owed *owed = CONTAINER_OF(work, struct owed, work);
    const struct log_subject subject = {.host = owed->host};

    if (owed->error != 0 && !owed->failing)
        log_error("logout_not_noted", &subject, "cannot write %s: %s", owed->path,
                  strerror(owed->error));
    else if (owed->error == 0 && owed->failing)
        log_info("logout_noted", &subject, "%s is up to date again", owed->path);
    owed->failing = owed->error != 0;
    owed->busy = false;
    buf_clear(&owed->text);
    if (owed->changed || !owed->retry)
        catch_up(owed);
    else if (owed->failing)
        timer_start(owed->retry, RETRY_MS);
}

static void start_write(struct owed *owed)
{
    owed->text = buf_with_cap(FILE_MAX);
    LIST_EACH (struct debt, debt, &owed->debts, link)
        buf_printf(&owed->text, debt->count > 1 ? "%s %u\n" : "%s\n", debt->label, debt->count);
    owed->wants_spare = owed->reserves;
    owed->changed = false;
    owed->busy = true;
    work_start(&owed->work, WORK_FILE, write_file, on_written);
}

static void catch_up(void *owner)
{
    struct owed *owed = owner;

    if (owed->busy)
        return;
    if (owed->retry)
        timer_stop(owed->retry);
    if (owed->changed || (owed->failing && owed->retry)) {
        start_write(owed);
    } else if (!owed->retry && list_is_empty(&owed->debts)) {
        list_remove(&owed->link);
        free(owed);
    }
}

static struct debt *find_debt(const struct owed *owed, const char *label)
{
    LIST_EACH (struct debt, debt, &owed->debts, link)
        if (strcasecmp(debt->label, label[0] ? label : UNLABELLED) == 0)
            return debt;
    return NULL;
}

static void note(struct owed *owed, const char *label, unsigned count)
{
    struct debt *debt = find_debt(owed, label);

    if (!debt && count > 0 && (debt = calloc(1, sizeof *debt))) {
        snprintf(debt->label, sizeof debt->label, "%s", label[0] ? label : UNLABELLED);
        list_append(&owed->debts, &debt->link);
    }
    if (debt && count > 0) {
        debt->count = count;
    } else if (debt) {
        list_remove(&debt->link);
        free(debt);
    }
}

/* False if it cannot be known who was logged in. */
static bool read_file(struct owed *owed)
{
    FILE *file = fopen(owed->path, "re");
    char line[2 * CONFIG_NAME_SIZE];

    if (!file)
        return errno == ENOENT || errno == ENOTDIR;
    while (ftell(file) < FILE_MAX && fgets(line, sizeof line, file)) {
        size_t len = strcspn(line, " \r\n");
        unsigned long count = strtoul(line + len, NULL, 10);

        line[len] = '\0';
        if (len > 0)
            note(owed, line, count > 1 && count <= UINT16_MAX ? (unsigned)count : 1);
    }
    bool whole = !ferror(file);
    fclose(file);
    return whole;
}

/* NULL without memory. */
static struct owed *store_of(const char *host)
{
    LIST_EACH (struct owed, owed, &stores, link)
        if (strcasecmp(owed->host, host) == 0)
            return owed;
    struct owed *owed = calloc(1, sizeof *owed);

    if (!owed)
        return NULL;
    for (size_t i = 0; host[i] && i < sizeof owed->host - 1; i++)
        owed->host[i] = (char)tolower((unsigned char)host[i]);
    snprintf(owed->path, sizeof owed->path, "%s/%s", folder, owed->host);
    snprintf(owed->spare, sizeof owed->spare, "%s/.%s", folder, owed->host);
    list_init(&owed->debts);
    list_append(&stores, &owed->link);
    return owed;
}

void owed_load(const char *state_dir)
{
    if (folder[0])
        return;
    snprintf(folder, sizeof folder, "%s/logouts", state_dir);

    DIR *entries = opendir(folder);
    if (!entries) {
        folder_is_unreadable = errno != ENOENT && errno != ENOTDIR;
        return;
    }
    for (const struct dirent *entry; (entry = readdir(entries));) {
        struct owed *owed = entry->d_name[0] == '.' ? NULL : store_of(entry->d_name);

        if (owed)
            owed->unreadable = !read_file(owed);
    }
    closedir(entries);
}

struct owed *owed_open(const struct host *host)
{
    struct owed *owed = store_of(host->config->name);

    if (!owed || (!owed->retry && !(owed->retry = timer_new(catch_up, owed))))
        return NULL;
    owed->users++;
    if (owed->unreadable || folder_is_unreadable)
        LIST_EACH (struct terminal, terminal, &host->terminals, link)
            note(owed, terminal->label, 1);
    owed->unreadable = false;
    return owed;
}

void owed_close(struct owed *owed)
{
    if (!owed || --owed->users > 0)
        return;
    timer_free(owed->retry);
    owed->retry = NULL;
    owed->changed |= owed->failing;
    catch_up(owed);
}

void owed_reserve(struct owed *owed)
{
    owed->changed |= !owed->reserves;
    owed->reserves = true;
    catch_up(owed);
}

unsigned owed_count(const struct owed *owed, const char *label)
{
    const struct debt *debt = find_debt(owed, label);

    return debt ? debt->count : 0;
}

void owed_set(struct owed *owed, const char *label, unsigned count)
{
    if (count == owed_count(owed, label))
        return;
    note(owed, label, count);
    owed->changed = true;
    catch_up(owed);
}
