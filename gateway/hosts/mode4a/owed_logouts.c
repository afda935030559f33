#include "gateway/hosts/mode4a/owed_logouts.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <uv.h>

#include "gateway/log/files.h"
#include "gateway/log/log.h"
#include "protocols/mode4a/frame.h"

struct owed_logouts {
    uv_work_t work;
    unsigned sites;   /* a bit for each */
    unsigned written; /* the same, as the pool has been given them */
    int error;
    bool busy, closed;
    char host[CONFIG_NAME_SIZE], path[PATH_MAX];
};

static unsigned bit_of(unsigned long site)
{
    return site - MODE4A_FIRST_SITE < MODE4A_SITES ? 1U << (site - MODE4A_FIRST_SITE) : 0;
}

static void write_file(uv_work_t *work)
{
    struct owed_logouts *owed = work->data;
    char storage[MODE4A_SITES * sizeof "70\n"];
    struct buf text = buf_over(storage, sizeof storage);

    for (unsigned site = MODE4A_FIRST_SITE; bit_of(site); site++)
        if (owed->written & bit_of(site))
            buf_printf(&text, "%02X\n", site);
    bool done = owed->written ? file_store(owed->path, buf_span(&text))
                              : unlink(owed->path) == 0 || errno == ENOENT;
    owed->error = done ? 0 : errno;
}

static void catch_up(struct owed_logouts *owed);

static void on_written(uv_work_t *work, int status UNUSED)
{
    struct owed_logouts *owed = work->data;

    if (owed->error != 0)
        log_error("logout_not_noted", &(struct log_subject){.host = owed->host},
                  "cannot write %s: %s", owed->path, strerror(owed->error));
    owed->busy = false;
    catch_up(owed);
}

static void catch_up(struct owed_logouts *owed)
{
    if (owed->busy)
        return;
    if (owed->written != owed->sites) {
        owed->written = owed->sites;
        owed->busy = true;
        uv_queue_work(uv_default_loop(), &owed->work, write_file, on_written);
    } else if (owed->closed) {
        free(owed);
    }
}

/* If it cannot be known who was logged in, everybody was. */
static unsigned read_file(const char *path)
{
    FILE *file = fopen(path, "re");
    unsigned sites = 0;
    char line[16];

    if (!file)
        return errno == ENOENT || errno == ENOTDIR ? 0 : (1U << MODE4A_SITES) - 1;
    for (int i = 0; i < MODE4A_SITES && fgets(line, sizeof line, file); i++)
        sites |= bit_of(strtoul(line, NULL, 16));
    fclose(file);
    return sites;
}

struct owed_logouts *owed_logouts_open(const struct host *host)
{
    struct owed_logouts *owed = calloc(1, sizeof *owed);

    if (!owed)
        return NULL;
    for (size_t i = 0; host->config->name[i]; i++)
        owed->host[i] = (char)tolower((unsigned char)host->config->name[i]);
    snprintf(owed->path, sizeof owed->path, "%s/logouts/%s", host->whole->state_dir, owed->host);
    owed->work.data = owed;
    owed->sites = owed->written = read_file(owed->path);
    return owed;
}

void owed_logouts_close(struct owed_logouts *owed)
{
    if (!owed)
        return;
    owed->closed = true;
    catch_up(owed);
}

bool owed_logouts_has(const struct owed_logouts *owed, unsigned site)
{
    return (owed->sites & bit_of(site)) != 0;
}

void owed_logouts_set(struct owed_logouts *owed, unsigned site, bool noted)
{
    owed->sites = noted ? owed->sites | bit_of(site) : owed->sites & ~bit_of(site);
    catch_up(owed);
}
