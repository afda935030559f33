#include "gateway/hosts/channel/drives.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "gateway/config/channel.h"
#include "gateway/hosts/channel/image_file.h"
#include "gateway/log/log.h"
#include "gateway/log/trace.h"
#include "gateway/log/work.h"
#include "protocols/channel/tape_commands.h"

enum { MEGABYTE = 1000 * 1000, FAULTS_LOGGED_MAX = 10 };

_Static_assert((int)CHANNEL_TAPES_MAX <= (int)IZOT_DRIVES, "one controller has all the drives");

struct drive {
    struct image_file *file; /* NULL without a tape */
    unsigned faults;
    uint8_t address;
    bool writable, fresh;
    char fault[IMAGE_FAULT_SIZE]; /* of the last operation */
};

struct drives {
    struct host *host; /* NULL once closed */
    const struct drives_events *events;
    void *owner;
    struct work work;
    bool working, wants_mount, wants_command;
    uint16_t states[UNIT_ADDRESSES];

    /* While `working`, the rest is the pool's. A command may be set down during a mount. */
    struct config *whole; /* keeps `settings` alive */
    const struct channel_settings *settings;
    struct izot izot;
    struct drive drives[CHANNEL_TAPES_MAX];
    uint8_t address, command, block[IMAGE_BLOCK_MAX];
    size_t len;
    bool meant_for_other; /* the tape was changed while the command waited */
    struct unit_outcome outcome;
};

static void next_operation(struct drives *drives);

static struct drives *drives_of(struct work *work)
{
    return CONTAINER_OF(work, struct drives, work);
}

static void unload(struct drive *drive)
{
    if (drive->file && drive->writable)
        fsync(drive->file->fd);
    image_file_close(drive->file);
    drive->file = NULL;
}

static struct image_file *keep_mounted(struct drive *old, const struct tape_settings *tape)
{
    for (struct drive *drive = old; drive < old + CHANNEL_TAPES_MAX; drive++) {
        struct image_file *file = drive->file;

        if (file && drive->address == tape->device && drive->writable == tape->writable &&
            image_file_is_at(file, tape->image)) {
            drive->file = NULL;
            return file;
        }
    }
    return NULL;
}

static void load(struct drive *drive, const struct tape_settings *tape)
{
    const char *why;

    drive->file =
        image_file_open(tape->image, tape->writable ? IMAGE_FILE_WRITE : IMAGE_FILE_READ, &why);
    drive->fresh = drive->file != NULL;
    if (!drive->file)
        snprintf(drive->fault, sizeof drive->fault, "%s", why);
}

/* All that go are closed before any is opened, so that two drives can swap their tapes. */
static void mount_on_pool(struct work *work)
{
    struct drives *drives = drives_of(work);
    const struct tape_settings *tapes = drives->settings->tapes;
    struct drive old[CHANNEL_TAPES_MAX];

    memcpy(old, drives->drives, sizeof old);
    memset(drives->drives, 0, sizeof drives->drives);
    for (size_t i = 0; i < drives->settings->tape_count; i++)
        drives->drives[i] = (struct drive){.address = tapes[i].device,
                                           .file = keep_mounted(old, &tapes[i]),
                                           .writable = tapes[i].writable};
    for (size_t i = 0; i < CHANNEL_TAPES_MAX; i++)
        unload(&old[i]);

    drives->izot = (struct izot){0};
    for (size_t i = 0; i < drives->settings->tape_count; i++) {
        struct drive *drive = &drives->drives[i];

        if (!drive->file)
            load(drive, &tapes[i]);
        if (drive->file)
            drives->izot.drives[i] = (struct izot_drive){&drive->file->image, drive->writable,
                                                         (uint64_t)tapes[i].megabytes * MEGABYTE};
    }
}

static void note_states(struct drives *drives)
{
    memset(drives->states, 0, sizeof drives->states);
    for (size_t i = 0; i < drives->settings->tape_count; i++)
        drives->states[drives->drives[i].address] = izot_command(&drives->izot, izot_drive_bit(i));
}

static void report_mount(struct drives *drives, size_t index)
{
    const struct drive *drive = &drives->drives[index];
    const struct log_subject subject = {.host = drives->host->config->name};
    const char *image = drives->settings->tapes[index].image;

    if (!drive->file) {
        log_error("tape_not_mounted", &subject, "%02X: %s: %s", drive->address, image,
                  drive->fault);
    } else if (drive->fresh) {
        log_info("tape_mounted", &subject, "%02X: %s%s", drive->address, image,
                 drive->writable ? ", writable" : "");
        drives->events->ready(drives->owner, drive->address);
    }
}

static bool is_fresh(const struct drives *drives, uint8_t address)
{
    for (size_t i = 0; i < CHANNEL_TAPES_MAX; i++)
        if (drives->drives[i].fresh && drives->drives[i].address == address)
            return true;
    return false;
}

static void on_mounted(struct work *work)
{
    struct drives *drives = drives_of(work);

    note_states(drives);
    drives->meant_for_other = drives->wants_command && is_fresh(drives, drives->address);
    for (size_t i = 0; drives->host && i < drives->settings->tape_count; i++)
        report_mount(drives, i);
    drives->working = false;
    next_operation(drives);
}

static struct drive *drive_for_command(struct drives *drives)
{
    for (struct drive *drive = drives->drives; drive < drives->drives + CHANNEL_TAPES_MAX; drive++)
        if (drive->file && drive->address == drives->address)
            return drive;
    return NULL;
}

static void command_on_pool(struct work *work)
{
    struct drives *drives = drives_of(work);
    struct drive *drive = drive_for_command(drives);

    drives->outcome = (struct unit_outcome){.sense = SENSE_INTERVENTION_REQUIRED};
    if (!drive || drives->meant_for_other)
        return;

    size_t index = (size_t)(drive - drives->drives);
    drive->file->image.fault = NULL;
    drives->outcome =
        tape_command_run(&drives->izot, index, drives->command, drives->block, drives->len);
    drive->fault[0] = '\0';
    if (drive->file->image.fault)
        image_file_fault(drive->file, drive->fault);
    if (drives->command == TAPE_UNLOAD) {
        unload(drive);
        drives->izot.drives[index].image = NULL;
    }
}

static void report_command(struct drives *drives)
{
    const struct log_subject subject = {.host = drives->host->config->name};
    struct drive *drive = drive_for_command(drives);
    size_t len = MAX_OF(drives->len, drives->outcome.data.len);

    if (drive && drive->fault[0]) {
        drives->host->counters.errors++;
        if (drive->faults++ < FAULTS_LOGGED_MAX)
            log_warning("tape_fault", &subject, "%02X: %s", drive->address, drive->fault);
    }
    if (trace_wanted(&drives->host->trace))
        trace_line(&drives->host->trace, NULL, len > 0 ? "%02X %s data(%zu)" : "%02X %s",
                   drives->address, tape_command_name(drives->command), len);
}

static void on_command_done(struct work *work)
{
    struct drives *drives = drives_of(work);

    note_states(drives);
    if (drives->host) {
        report_command(drives);
        drives->events->done(drives->owner, drives->outcome);
    }
    drives->working = false;
    next_operation(drives);
}

static void close_on_pool(struct work *work)
{
    for (size_t i = 0; i < CHANNEL_TAPES_MAX; i++)
        unload(&drives_of(work)->drives[i]);
}

static void on_closed(struct work *work)
{
    config_release(drives_of(work)->whole);
    free(drives_of(work));
}

static void queue(struct drives *drives, work_step *on_pool, work_step *on_loop)
{
    drives->working = true;
    work_start(&drives->work, WORK_FILE, on_pool, on_loop);
}

static void next_operation(struct drives *drives)
{
    if (drives->working)
        return;
    if (drives->wants_command) {
        drives->wants_command = false;
        queue(drives, command_on_pool, on_command_done);
    } else if (!drives->host) {
        queue(drives, close_on_pool, on_closed);
    } else if (drives->wants_mount) {
        drives->wants_mount = false;
        config_release(drives->whole);
        drives->whole = config_retain(drives->host->whole);
        drives->settings = drives->host->config->settings;
        queue(drives, mount_on_pool, on_mounted);
    }
}

struct drives *drives_open(struct host *host, const struct drives_events *events, void *owner)
{
    struct drives *drives = calloc(1, sizeof *drives);

    if (!drives)
        return NULL;
    drives->host = host;
    drives->events = events;
    drives->owner = owner;
    return drives;
}

void drives_close(struct drives *drives)
{
    if (!drives)
        return;
    drives->host = NULL;
    next_operation(drives);
}

void drives_configure(struct drives *drives)
{
    drives->wants_mount = true;
    next_operation(drives);
}

uint16_t drives_state(const struct drives *drives, uint8_t address)
{
    return drives->states[address];
}

void drives_execute(struct drives *drives, uint8_t address, struct span record)
{
    drives->address = address;
    drives->meant_for_other = false;
    span_take_u8(&record, &drives->command);
    drives->len = record.len;
    if (record.len > 0)
        memcpy(drives->block, record.data, record.len);
    drives->wants_command = true;
    next_operation(drives);
}
