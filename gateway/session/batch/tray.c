#include "gateway/session/batch/tray.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "gateway/log/log.h"
#include "gateway/log/work.h"
#include "gateway/net/timer.h"
#include "gateway/session/batch/machine_room.h"

enum { DAY_SECONDS = 24 * 60 * 60, AGE_CHECK_MS = 10 * 60 * 1000 };

/* Listings that have left the tray, and whose files have yet to go. */
struct removal {
    struct work work;
    struct list items;
    int error;
};

struct list tray = LIST_EMPTY_AT(tray);
static size_t count;
static uint64_t bytes;
static struct timer *age_timer; /* NULL while the tray is closed */

struct log_subject listing_subject(const struct listing_record *record)
{
    return (struct log_subject){
        .host = record->place.host, .terminal = record->printer, .user = record->owner.user};
}

static struct tray_item *find(uint64_t id)
{
    LIST_EACH (struct tray_item, item, &tray, link)
        if (item->record.id == id)
            return item;
    return NULL;
}

const struct listing_record *tray_find(uint64_t id)
{
    const struct tray_item *item = find(id);

    return item ? &item->record : NULL;
}

static void take_out(struct tray_item *item)
{
    list_remove(&item->link);
    count--;
    bytes -= item->record.bytes;
}

void tray_forget(uint64_t id)
{
    struct tray_item *item = find(id);

    if (item)
        take_out(item);
    free(item);
}

static void remove_files(struct work *work)
{
    struct removal *removal = CONTAINER_OF(work, struct removal, work);

    LIST_EACH (struct tray_item, item, &removal->items, link) {
        if (!listing_remove(machine_room.folder, item->record.id))
            removal->error = errno;
        free(item);
    }
}

static void on_removed(struct work *work)
{
    struct removal *removal = CONTAINER_OF(work, struct removal, work);

    if (removal->error != 0)
        log_error("listings_failed", NULL, "cannot remove an old listing from %s: %s",
                  machine_room.folder, strerror(removal->error));
    free(removal);
}

/* The limit that the listing has to go for, or NULL. The newest is never too much. */
static const char *limit_passed(const struct listing_record *record)
{
    const struct limits *limits = &machine_room.config->limits;

    if (limits->listing_days > 0 &&
        time(NULL) - record->time > (time_t)limits->listing_days * DAY_SECONDS)
        return "limits.listing_days";
    if (limits->listing_bytes > 0 && bytes > limits->listing_bytes && count > 1)
        return "limits.listing_bytes";
    return count > TRAY_LISTINGS_MAX ? "the number of listings" : NULL;
}

void tray_prune(void)
{
    struct removal *removal = NULL;

    LIST_EACH (struct tray_item, item, &tray, link) {
        const struct log_subject subject = listing_subject(&item->record);
        const char *limit = limit_passed(&item->record);

        if (limit && !removal && (removal = calloc(1, sizeof *removal)))
            list_init(&removal->items);
        if (!limit || !removal)
            continue;
        log_info("listing_removed", &subject, "%" PRIu64 ", for %s", item->record.id, limit);
        take_out(item);
        list_append(&removal->items, &item->link);
    }
    if (removal)
        work_start(&removal->work, WORK_FILE, remove_files, on_removed);
    if (count > 0 && machine_room.config->limits.listing_days > 0)
        timer_start(age_timer, AGE_CHECK_MS);
}

static void on_age_timer(void *owner UNUSED)
{
    tray_prune();
}

static bool append(const struct listing_record *record)
{
    struct tray_item *item = malloc(sizeof *item);

    if (!item)
        return false;
    item->record = *record;
    list_append(&tray, &item->link);
    count++;
    bytes += record->bytes;
    return true;
}

bool tray_add(const struct listing_record *record)
{
    if (!age_timer)
        return true;
    if (!append(record))
        return false;
    tray_prune();
    return true;
}

/* 0 unless it is ID.json. */
static uint64_t id_of(const struct dirent *entry)
{
    char *end;
    uint64_t id = strtoull(entry->d_name, &end, 10);

    return strcmp(end, ".json") == 0 ? id : 0;
}

static int is_record(const struct dirent *entry)
{
    return id_of(entry) != 0;
}

static int by_id(const struct dirent **a, const struct dirent **b)
{
    return (id_of(*a) > id_of(*b)) - (id_of(*a) < id_of(*b));
}

static bool load(uint64_t id)
{
    struct listing_record record;

    machine_room.last_listing = MAX_OF(machine_room.last_listing, id);
    if (!listing_load(machine_room.folder, id, &record)) {
        if (errno != ENOENT)
            log_error("listings_failed", NULL, "cannot read listing %" PRIu64 " in %s: %s", id,
                      machine_room.folder, strerror(errno));
        return true;
    }
    if (record.printing) {
        const struct log_subject subject = listing_subject(&record);

        log_warning("listing_cut", &subject, "%" PRIu64 ": %s", id, record.cut);
        record.printing = false;
        listing_store_record(machine_room.folder, &record);
    }
    return append(&record);
}

bool tray_open(void)
{
    struct dirent **entries = NULL;
    int found = scandir(machine_room.folder, &entries, is_record, by_id);
    bool loaded = true;

    if (found < 0 && errno != ENOENT)
        log_error("listings_failed", NULL, "cannot read %s: %s", machine_room.folder,
                  strerror(errno));
    for (int i = 0; i < found; i++) {
        loaded &= load(id_of(entries[i]));
        free(entries[i]);
    }
    free(entries);
    age_timer = timer_new(on_age_timer, NULL);
    return loaded && age_timer;
}

void tray_close(void)
{
    timer_free(age_timer);
    age_timer = NULL;
    LIST_EACH (struct tray_item, item, &tray, link) {
        take_out(item);
        free(item);
    }
}
