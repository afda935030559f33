/* `listings` and `listing`: a person's own part of the tray. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "gateway/log/json_text.h"
#include "gateway/log/work.h"
#include "gateway/session/access.h"
#include "gateway/session/batch/commands.h"
#include "gateway/session/batch/delivery.h"
#include "gateway/session/batch/machine_room.h"
#include "gateway/session/batch/rights.h"
#include "gateway/session/batch/tray.h"
#include "gateway/session/driver.h"

enum { ROW_MAX = 512, PIECE = 32 * 1024 };

static bool is_visible(const struct client *client, const struct listing_record *record)
{
    return batch_may_read(client, record) && batch_is_targeted(client, &record->place);
}

static void append_json_member(struct buf *out, const char *key, const char *text)
{
    buf_printf(out, "\"%s\": ", key);
    json_text_append(out, span_of_text(text));
    buf_append_text(out, ", ");
}

static void append_json(struct buf *out, const struct listing_record *record, const char *time)
{
    buf_printf(out, "{\"id\": %" PRIu64 ", ", record->id);
    append_json_member(out, "host", record->place.host);
    append_json_member(out, "printer", record->printer);
    append_json_member(out, "job", record->job.name);
    if (record->job.number != 0)
        buf_printf(out, "\"number\": %u, ", record->job.number);
    else
        buf_append_text(out, "\"number\": null, ");
    append_json_member(out, "time", time);
    buf_printf(out, "\"pages\": %u, \"bytes\": %" PRIu64 ", \"cut\": %s}", record->pages,
               record->bytes, record->cut[0] ? "true" : "false");
}

static void append_row(struct buf *out, const struct listing_record *record, const char *time)
{
    char number[sizeof "4294967295"] = "-";

    if (record->job.number != 0)
        snprintf(number, sizeof number, "%u", record->job.number);
    buf_printf(out, "%-6" PRIu64 "  %-8s  %6s  %s  %5u  %s/%s%s%s\n", record->id,
               record->job.name[0] ? record->job.name : "-", number, time, record->pages,
               record->place.host, record->printer, record->cut[0] ? "  cut short: " : "",
               record->cut);
}

static void append_table(struct buf *out, const struct client *client, bool json)
{
    const char *lead =
        json ? "[" : "ID      JOB       NUMBER  TIME                  PAGES  PRINTER\n";

    buf_append_text(out, lead);
    lead = "\n ";
    LIST_EACH (struct tray_item, item, &tray, link) {
        char time[sizeof "2000-01-01T00:00:00Z"] = "";
        struct tm utc;

        if (!is_visible(client, &item->record))
            continue;
        if (gmtime_r(&item->record.time, &utc))
            strftime(time, sizeof time, "%Y-%m-%dT%H:%M:%SZ", &utc);
        buf_append_text(out, json ? lead : "");
        (json ? append_json : append_row)(out, &item->record, time);
        lead = ",\n ";
    }
    buf_append_text(out, json ? "]\n" : "");
}

static void free_table(struct remote_command *command)
{
    buf_clear(command->run);
    free(command->run);
}

static void send_table(struct remote_command *command)
{
    struct buf *table = command->run;
    bool failed = buf_failed(table);

    while (!failed && buf_len(table) > 0 && remote_command_can_write(command)) {
        struct span waiting = buf_span(table), piece = span_split(&waiting, PIECE);

        remote_command_print(command, piece, false);
        buf_consume(table, piece.len);
    }
    if (!failed && buf_len(table) > 0)
        return;
    free_table(command);
    remote_command_finish(command, failed ? REMOTE_COMMAND_FAILED : REMOTE_COMMAND_DONE,
                          failed ? OUT_OF_MEMORY : "");
}

/* A mistyped host must not look like an empty tray. */
static bool check_target(struct remote_command *command)
{
    const struct client *client = command->client;
    char name[CLIENT_NAME_SIZE], refusal[SENTENCE_SIZE];

    target_split(client->target, name);
    const struct host *host = host_find(name);

    if (!name[0] ||
        (host && (access_reaches_host(client, host) || batch_offers(client, host).listings)))
        return true;
    snprintf(refusal, sizeof refusal,
             "Access to \"%.70s\" is refused: no such host is open to you.", client->target);
    remote_command_finish(command, REMOTE_COMMAND_FAILED, refusal);
    return false;
}

void batch_listings(struct remote_command *command)
{
    static const struct remote_command_driver DRIVER = {.wake = send_table, .abandon = free_table};

    if (!check_target(command))
        return;
    struct buf *table = malloc(sizeof *table);

    if (!table) {
        remote_command_finish(command, REMOTE_COMMAND_FAILED, OUT_OF_MEMORY);
        return;
    }
    *table = buf_with_cap((size_t)ROW_MAX * TRAY_LISTINGS_MAX);
    append_table(table, command->client, command->instruction.json);
    command->driver = &DRIVER;
    command->run = table;
    send_table(command);
}

struct deletion {
    struct work work;
    struct remote_command *command; /* NULL once it has ended */
    uint64_t id;
    int error;
};

static void remove_files(struct work *work)
{
    struct deletion *deletion = CONTAINER_OF(work, struct deletion, work);

    deletion->error = listing_remove(machine_room.folder, deletion->id) ? 0 : errno;
}

static void on_removed(struct work *work)
{
    struct deletion *deletion = CONTAINER_OF(work, struct deletion, work);
    char failure[SENTENCE_SIZE] = "";

    if (deletion->error == 0)
        tray_forget(deletion->id);
    else
        snprintf(failure, sizeof failure, "Listing %" PRIu64 " cannot be deleted: %s.",
                 deletion->id, strerror(deletion->error));
    if (deletion->command)
        remote_command_finish(deletion->command,
                              failure[0] ? REMOTE_COMMAND_FAILED : REMOTE_COMMAND_DONE, failure);
    free(deletion);
}

static void forsake_deletion(struct remote_command *command)
{
    struct deletion *deletion = command->run;

    deletion->command = NULL;
}

static void start_deletion(struct remote_command *command, uint64_t id)
{
    static const struct remote_command_driver DRIVER = {.abandon = forsake_deletion};
    struct deletion *deletion = malloc(sizeof *deletion);

    if (!deletion) {
        remote_command_finish(command, REMOTE_COMMAND_FAILED, OUT_OF_MEMORY);
        return;
    }
    *deletion = (struct deletion){.command = command, .id = id};
    command->driver = &DRIVER;
    command->run = deletion;
    log_info("listing_deleted", &command->client->subject, "%" PRIu64, id);
    work_start(&deletion->work, WORK_RECORDING, remove_files, on_removed);
}

void batch_listing(struct remote_command *command)
{
    uint64_t id = command->instruction.listing;
    const struct listing_record *record = tray_find(id);
    char refusal[SENTENCE_SIZE];

    /* The same words whether or not it is somebody else's. */
    if (!record || !is_visible(command->client, record)) {
        snprintf(refusal, sizeof refusal, "You have no listing %" PRIu64 ". See `listings`.", id);
        remote_command_finish(command, REMOTE_COMMAND_FAILED, refusal);
    } else if (command->instruction.delete) {
        start_deletion(command, id);
    } else {
        delivery_start(command, &id, 1, "");
    }
}
