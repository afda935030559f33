#include "gateway/session/batch/machine_room.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "gateway/log/work.h"
#include "gateway/net/timer.h"
#include "gateway/session/batch/claim.h"
#include "gateway/session/batch/record_json.h"
#include "gateway/session/batch/tray.h"

enum { RETRY_MS = 5000 };

struct machine_room machine_room;

static struct list printers = LIST_EMPTY_AT(printers);
static unsigned holds;
static bool closing;

static struct {
    struct work work;
    struct timer *retry;
    uint64_t asked, tried, saved; /* tickets */
    int error;                    /* of the last try */
    bool busy;

    /* While `busy`, these are the thread's. */
    char path[PATH_MAX];
    json_t *json;
    uint64_t ticket;
    int outcome;
} file;

struct printer_state *machine_room_printer(const char *host, const char *name)
{
    LIST_EACH (struct printer_state, known, &printers, link)
        if (strcasecmp(known->host, host) == 0 && strcasecmp(known->name, name) == 0)
            return known;
    struct printer_state *state = calloc(1, sizeof *state);

    if (state) {
        snprintf(state->host, sizeof state->host, "%s", host);
        snprintf(state->name, sizeof state->name, "%s", name);
        list_append(&printers, &state->link);
    }
    return state;
}

static json_t *printers_to_json(void)
{
    json_t *array = json_array();

    LIST_EACH (struct printer_state, state, &printers, link) {
        json_t *item =
            json_pack("{ss ss si sI sI sI}", "host", state->host, "name", state->name, "style",
                      (int)state->style, "offset", (json_int_t)state->mark.offset, "crc",
                      (json_int_t)state->mark.crc, "listing", (json_int_t)state->listing);

        if (json_array_append_new(array, item) != 0) {
            json_decref(array);
            return NULL;
        }
    }
    return array;
}

static bool printer_from_json(const json_t *item)
{
    char host[CONFIG_NAME_SIZE], name[CONFIG_NAME_SIZE];

    record_json_text(item, "host", host, sizeof host);
    record_json_text(item, "name", name, sizeof name);
    struct printer_state *state = machine_room_printer(host, name);

    if (!state)
        return false;
    state->style = (enum print_style)MIN_OF(record_json_number(item, "style"), STYLE_SEPARATORS);
    state->mark = (struct print_mark){record_json_number(item, "offset"),
                                      (uint32_t)record_json_number(item, "crc")};
    state->listing = record_json_number(item, "listing");
    return true;
}

static void write_file(struct work *work UNUSED)
{
    file.outcome = record_json_store(file.path, file.json) ? 0 : errno;
    json_decref(file.json);
}

static void on_written(struct work *work);

static void start_writing(void *owner UNUSED)
{
    if (file.busy)
        return;
    file.json = json_pack("{sI so so}", "last_listing", (json_int_t)machine_room.last_listing,
                          "printers", printers_to_json(), "jobs", claims_to_json());
    file.ticket = file.asked;
    file.busy = true;
    machine_room_hold();
    work_start(&file.work, WORK_FILE, write_file, on_written);
}

static void on_written(struct work *work UNUSED)
{
    if (file.outcome != 0 && file.outcome != file.error)
        log_error("listings_failed", NULL, "cannot write %s: %s", file.path,
                  strerror(file.outcome));
    file.busy = false;
    file.error = file.outcome;
    file.tried = file.ticket;
    if (file.error == 0)
        file.saved = file.ticket;
    else
        timer_start(file.retry, RETRY_MS);
    if (file.asked > file.tried)
        start_writing(NULL);
    machine_room_release();
}

uint64_t machine_room_save(void)
{
    file.asked++;
    start_writing(NULL);
    return file.asked;
}

int machine_room_saved(uint64_t ticket)
{
    return file.saved >= ticket ? 0 : file.tried >= ticket ? file.error : EINPROGRESS;
}

static bool load_state(void)
{
    json_error_t error;
    json_t *json = json_load_file(file.path, 0, &error);
    const json_t *array = json_object_get(json, "printers");
    bool loaded = true;

    if (!json && access(file.path, F_OK) == 0)
        log_error("listings_failed", NULL,
                  "cannot read %s: %s; the listings of jobs that are in a machine will go to its "
                  "printer's users",
                  file.path, error.text);
    claims_from_json(json_object_get(json, "jobs"));
    machine_room.last_listing = record_json_number(json, "last_listing");
    for (size_t i = 0; i < json_array_size(array); i++)
        loaded &= printer_from_json(json_array_get(array, i));
    json_decref(json);
    return loaded;
}

/* A crash may have come between the storing of a listing and that of the state. */
static bool catch_up_with_tray(void)
{
    LIST_EACH (struct tray_item, item, &tray, link) {
        const struct listing_record *record = &item->record;

        if (!record->rereadable)
            continue;
        struct printer_state *state = machine_room_printer(record->place.host, record->printer);

        if (!state)
            return false;
        if (record->id > state->listing) {
            state->listing = record->id;
            state->mark = record->mark;
        }
    }
    return true;
}

static bool open_room(const struct config *config)
{
    snprintf(machine_room.folder, sizeof machine_room.folder, "%s/listings", config->state_dir);
    snprintf(file.path, sizeof file.path, "%s/state.json", machine_room.folder);
    file.retry = timer_new(start_writing, NULL);
    return file.retry && load_state() && tray_open() && catch_up_with_tray();
}

bool machine_room_configure(struct config *config)
{
    bool first = !machine_room.config;

    config_release(machine_room.config);
    machine_room.config = config_retain(config);
    if (first && !open_room(config))
        return false;
    tray_prune();
    return true;
}

void machine_room_hold(void)
{
    holds++;
}

void machine_room_release(void)
{
    if (--holds > 0 || !closing)
        return;
    tray_close();
    LIST_EACH (struct printer_state, state, &printers, link)
        free(state);
    list_init(&printers);
    timer_free(file.retry);
    file.retry = NULL;
    config_release(machine_room.config);
    machine_room.config = NULL;
}

void machine_room_close(void)
{
    closing = true;
    machine_room_hold();
    machine_room_release();
}
