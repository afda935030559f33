#include "gateway/hosts/mode4a/ledger.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <uv.h>

#include "gateway/admin/files.h"
#include "gateway/admin/log.h"
#include "protocols/mode4a/frame.h"

struct ledger {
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
    struct ledger *ledger = work->data;
    char storage[MODE4A_SITES * sizeof "70\n"];
    struct buf text = buf_over(storage, sizeof storage);

    for (unsigned site = MODE4A_FIRST_SITE; bit_of(site); site++)
        if (ledger->written & bit_of(site))
            buf_printf(&text, "%02X\n", site);
    bool done = ledger->written ? file_store(ledger->path, buf_span(&text))
                                : unlink(ledger->path) == 0 || errno == ENOENT;
    ledger->error = done ? 0 : errno;
}

static void catch_up(struct ledger *ledger);

static void on_written(uv_work_t *work, int status UNUSED)
{
    struct ledger *ledger = work->data;

    if (ledger->error != 0)
        log_error("logout_not_noted", &(struct log_subject){.host = ledger->host},
                  "cannot write %s: %s", ledger->path, strerror(ledger->error));
    ledger->busy = false;
    catch_up(ledger);
}

static void catch_up(struct ledger *ledger)
{
    if (ledger->busy)
        return;
    if (ledger->written != ledger->sites) {
        ledger->written = ledger->sites;
        ledger->busy = true;
        uv_queue_work(uv_default_loop(), &ledger->work, write_file, on_written);
    } else if (ledger->closed) {
        free(ledger);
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

struct ledger *ledger_open(const struct host *host)
{
    struct ledger *ledger = calloc(1, sizeof *ledger);

    if (!ledger)
        return NULL;
    for (size_t i = 0; host->config->name[i]; i++)
        ledger->host[i] = (char)tolower((unsigned char)host->config->name[i]);
    snprintf(ledger->path, sizeof ledger->path, "%s/logouts/%s", host->whole->state_dir,
             ledger->host);
    ledger->work.data = ledger;
    ledger->sites = ledger->written = read_file(ledger->path);
    return ledger;
}

void ledger_close(struct ledger *ledger)
{
    if (!ledger)
        return;
    ledger->closed = true;
    catch_up(ledger);
}

bool ledger_has(const struct ledger *ledger, unsigned site)
{
    return (ledger->sites & bit_of(site)) != 0;
}

void ledger_set(struct ledger *ledger, unsigned site, bool noted)
{
    ledger->sites = noted ? ledger->sites | bit_of(site) : ledger->sites & ~bit_of(site);
    catch_up(ledger);
}
