#include "gateway/config/channel.h"

#include "gateway/config/syntax.h"
#include "protocols/tape/image.h"

enum { DEVICE_DIGITS = 2, FIRST_DISPLAY = 0xC0, LAST_DISPLAY = 0xDF };
enum { STALL_SECONDS = 30, STALL_SECONDS_MAX = 86400, MEGABYTES = 200, MEGABYTES_MAX = 1000000 };

static bool read_tape_device(struct value value, bool default_table, struct tape_settings *tape)
{
    unsigned first, last;

    if (!value_hex_range(value, DEVICE_DIGITS, &first, &last))
        return false;
    if (first != last)
        value_reject(value, "one device, not a range", NULL);
    else if (default_table && first >= FIRST_DISPLAY && first <= LAST_DISPLAY)
        value_fault(value, "without \"terminals\", C0-DF are displays");
    tape->device = (uint8_t)first;
    return true;
}

/* A writable image is made if it is missing. */
static void read_image(struct value value, struct tape_settings *tape)
{
    enum image_format format;

    tape->image = tape->writable ? value_path_for(value, PATH_WRITTEN_FILE) : value_file(value);
    if (tape->image && !image_format_of(tape->image, &format))
        value_reject(value, "a name that ends in " IMAGE_ENDINGS, NULL);
}

static void read_tape(struct value value, bool default_table, struct channel_settings *settings)
{
    struct tape_settings tape = {.megabytes = MEGABYTES};
    struct object object;

    if (!object_open(&object, value))
        return;
    bool placed = read_tape_device(object_required(&object, "device"), default_table, &tape);
    value_flag(object_optional(&object, "writable"), &tape.writable);
    read_image(object_required(&object, "image"), &tape);
    value_number(object_optional(&object, "megabytes"), 1, MEGABYTES_MAX, &tape.megabytes);
    object_close(&object);
    if (!placed || !tape.image)
        return;

    for (size_t i = 0; i < settings->tape_count; i++) {
        const struct tape_settings *other = &settings->tapes[i];

        if (other->device == tape.device)
            value_fault(value, "another tape has device %02X too", tape.device);
        else if ((other->writable || tape.writable) && strcmp(other->image, tape.image) == 0)
            value_fault(value, "tape %02X has this image too, and one of them is writable",
                        other->device);
    }
    settings->tapes[settings->tape_count++] = tape;
}

static void read_host(struct object *object, struct host_config *host)
{
    struct channel_settings *settings = reader_allocate(object->value.reader, 1, sizeof *settings);
    struct value tapes = object_optional(object, "tapes");
    bool default_table = !object_optional(object, "terminals").json;

    if (!settings)
        return;
    host->settings = settings;

    value_codepage(object_optional(object, "codepage"), &settings->codepage);
    display_settings_read(object, &settings->codepage, &settings->display);
    settings->stall_seconds = STALL_SECONDS;
    value_number(object_optional(object, "stall_seconds"), 0, STALL_SECONDS_MAX,
                 &settings->stall_seconds);
    if (value_count(tapes) > CHANNEL_TAPES_MAX)
        value_fault(tapes, "found %zu tapes, expected 4 at most", value_count(tapes));
    for (size_t i = 0; i < MIN_OF(value_count(tapes), (size_t)CHANNEL_TAPES_MAX); i++)
        read_tape(value_item(&tapes, i), default_table, settings);
}

static unsigned displays_in(const struct row_config *row)
{
    return row->kind == ROW_NUMBERED ? row->last - row->first + 1 : 0;
}

static bool read_row(struct object *object, const struct host_config *host, struct row_config *row)
{
    const struct channel_settings *settings = host->settings;
    struct value device = object_required(object, "device");
    unsigned earlier = 0;

    row->kind = ROW_NUMBERED;
    if (settings)
        display_settings_read_row(object, &settings->display, row);
    if (!value_hex_range(device, DEVICE_DIGITS, &row->first, &row->last))
        return false;
    for (size_t i = 0; i < host->row_count; i++)
        earlier += displays_in(&host->rows[i]);
    if (earlier <= CHANNEL_DISPLAYS_MAX && earlier + displays_in(row) > CHANNEL_DISPLAYS_MAX)
        value_fault(device, "that makes %u displays, expected 32 at most",
                    earlier + displays_in(row));
    for (size_t i = 0; settings && i < settings->tape_count; i++)
        if (settings->tapes[i].device >= row->first && settings->tapes[i].device <= row->last)
            value_fault(device, "%02X is a tape", settings->tapes[i].device);
    return true;
}

const struct host_syntax channel_syntax = {
    .may_listen = true,
    .read_host = read_host,
    .read_row = read_row,
    .default_row = {.kind = ROW_NUMBERED, .first = FIRST_DISPLAY, .last = LAST_DISPLAY},
};
