#include "gateway/hosts/batch/devices.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "gateway/hosts/batch/internal.h"
#include "gateway/log/log.h"
#include "gateway/session/batch/machine_room.h"

struct entry {
    struct list link;
    struct config *config; /* keeps `setup` alive */
    struct device_setup setup;
    const struct device_kind *kind;
    void *device;
};

static struct list entries = LIST_EMPTY_AT(entries);

static struct log_subject subject_of(const struct device_setup *setup)
{
    return (struct log_subject){.host = setup->place.host, .terminal = setup->printer->name};
}

void printer_log_up(struct printer_health *health, const struct device_setup *setup)
{
    const struct log_subject subject = subject_of(setup);

    if (!health->up)
        log_info("printer_up", &subject, "%s",
                 setup->printer->file ? setup->printer->file : "connected");
    *health = (struct printer_health){.up = true};
}

void printer_log_down(struct printer_health *health, const struct device_setup *setup,
                      const char *detail)
{
    const struct log_subject subject = subject_of(setup);

    if (!health->down)
        log_warning("printer_down", &subject, "%s", detail);
    *health = (struct printer_health){.down = true};
}

static bool is_same_endpoint(const struct endpoint *a, const struct endpoint *b)
{
    return a->port == b->port && strcasecmp(a->host, b->host) == 0;
}

static bool has_same_source(const struct device_setup *a, const struct device_setup *b)
{
    if (a->printer->kind != b->printer->kind)
        return false;
    if (a->printer->kind == PRINTER_SOCKET)
        return is_same_endpoint(&a->printer->address, &b->printer->address);
    if (a->printer->kind == PRINTER_FILE)
        return strcmp(a->printer->file, b->printer->file) == 0;
    return strcasecmp(a->printer->label, b->printer->label) == 0 &&
           is_same_endpoint(&a->host->address, &b->host->address) && !a->host->tls == !b->host->tls;
}

/* False if `config` no longer has the device. */
static bool follow(struct entry *entry, struct config *config)
{
    struct device_setup next = entry->setup;

    next.host = config_find_host(config, next.place.host);
    if (!next.host || !next.host->batch)
        return false;
    if (next.printer)
        next.printer = batch_config_find_printer(next.host->batch, next.printer->name);
    if (entry->setup.printer ? !next.printer || !has_same_source(&entry->setup, &next)
                             : !next.host->batch->reader)
        return false;
    entry->setup = next;
    config_release(entry->config);
    entry->config = config_retain(config);
    return true;
}

static void stop(struct entry *entry)
{
    if (entry->device)
        entry->kind->close(entry->device);
    list_remove(&entry->link);
    config_release(entry->config);
    free(entry);
}

static bool ensure(struct config *config, const struct host_config *host,
                   const struct printer_config *printer)
{
    static const struct device_kind *const PRINTERS[] = {[PRINTER_SOCKET] = &socket_printer,
                                                         [PRINTER_FILE] = &file_printer,
                                                         [PRINTER_3287] = &printer_3287};

    LIST_EACH (struct entry, running, &entries, link)
        if (running->setup.host == host && running->setup.printer == printer)
            return true;
    struct entry *entry = malloc(sizeof *entry);

    if (!entry)
        return false;
    *entry = (struct entry){.config = config_retain(config),
                            .setup = {.host = host, .printer = printer},
                            .kind = printer ? PRINTERS[printer->kind] : &socket_reader};
    snprintf(entry->setup.place.host, sizeof entry->setup.place.host, "%s", host->name);
    list_append(&entries, &entry->link);
    entry->device = entry->kind->open(&entry->setup);
    if (entry->device)
        return true;
    stop(entry);
    return false;
}

bool batch_devices_configure(struct config *config)
{
    bool complete = true;

    if (!machine_room_configure(config))
        return false;
    LIST_EACH (struct entry, entry, &entries, link)
        if (!follow(entry, config))
            stop(entry);
    for (size_t i = 0; i < config->host_count; i++) {
        const struct host_config *host = &config->hosts[i];

        if (host->batch && host->batch->reader)
            complete &= ensure(config, host, NULL);
        for (size_t k = 0; host->batch && k < host->batch->printer_count; k++)
            complete &= ensure(config, host, &host->batch->printers[k]);
    }
    return complete;
}

void batch_devices_stop(void)
{
    LIST_EACH (struct entry, entry, &entries, link)
        stop(entry);
    machine_room_close();
}
