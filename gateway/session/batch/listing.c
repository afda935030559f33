#include "gateway/session/batch/listing.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gateway/session/batch/record_json.h"
#include "protocols/batch/paper.h"

bool batch_owner_equal(const struct batch_owner *a, const struct batch_owner *b)
{
    return a->person == b->person && strcmp(a->user, b->user) == 0;
}

bool batch_place_equal(const struct batch_place *a, const struct batch_place *b)
{
    return a->site == b->site && strcasecmp(a->host, b->host) == 0;
}

static const char *path_of(char path[static PATH_MAX], const char *folder, uint64_t id,
                           const char *suffix)
{
    snprintf(path, PATH_MAX, "%s/%" PRIu64 ".%s", folder, id, suffix);
    return path;
}

int listing_open(const char *folder, uint64_t id, int flags)
{
    char path[PATH_MAX];

    return open(path_of(path, folder, id, "txt"), flags | O_CLOEXEC, S_IRUSR | S_IWUSR);
}

bool listing_store_record(const char *folder, const struct listing_record *record)
{
    char path[PATH_MAX];
    json_t *json = json_pack("{ss sI ss sb sb sI sI}", "printer", record->printer, "pages",
                             (json_int_t)record->pages, "cut", record->cut, "printing",
                             record->printing, "rereadable", record->rereadable, "offset",
                             (json_int_t)record->mark.offset, "crc", (json_int_t)record->mark.crc);

    json = record_json_add_job(json, &record->place, &record->job, &record->owner);
    bool stored = record_json_store(path_of(path, folder, record->id, "json"), json);
    int error = errno;

    json_decref(json);
    errno = error;
    return stored;
}

bool listing_remove(const char *folder, uint64_t id)
{
    char path[PATH_MAX];

    return (unlink(path_of(path, folder, id, "txt")) == 0 || errno == ENOENT) &&
           (unlink(path_of(path, folder, id, "json")) == 0 || errno == ENOENT);
}

static bool read_record(const char *path, struct listing_record *record)
{
    json_t *json = json_load_file(path, 0, NULL);

    record_json_read_job(json, &record->place, &record->job, &record->owner);
    record_json_text(json, "printer", record->printer, sizeof record->printer);
    record_json_text(json, "cut", record->cut, sizeof record->cut);
    record->pages = (unsigned)record_json_number(json, "pages");
    record->mark = (struct print_mark){record_json_number(json, "offset"),
                                       (uint32_t)record_json_number(json, "crc")};
    record->printing = json_is_true(json_object_get(json, "printing"));
    record->rereadable = json_is_true(json_object_get(json, "rereadable"));
    json_decref(json);
    errno = EBADMSG;
    return record->place.host[0] != '\0';
}

static unsigned count_pages(const char *folder, uint64_t id)
{
    uint8_t text[PAGE_PIECE_MAX];
    struct paper paper = {0};
    int fd = listing_open(folder, id, O_RDONLY);

    if (fd < 0)
        return 0;
    for (ssize_t len; (len = read(fd, text, sizeof text)) > 0;)
        paper_advance(&paper, span_of(text, (size_t)len));
    close(fd);
    return paper.sheet + 1;
}

bool listing_load(const char *folder, uint64_t id, struct listing_record *record)
{
    char path[PATH_MAX];
    struct stat text = {0};

    *record = (struct listing_record){.id = id};
    if (!read_record(path_of(path, folder, id, "json"), record) ||
        (stat(path_of(path, folder, id, "txt"), &text) != 0 && errno != ENOENT))
        return false;
    if (text.st_size == 0 || (record->printing && record->rereadable)) {
        listing_remove(folder, id);
        errno = ENOENT;
        return false;
    }
    record->time = text.st_mtime;
    record->bytes = (uint64_t)text.st_size;
    if (record->printing) {
        snprintf(record->cut, sizeof record->cut, "the gateway stopped before it was stored");
        record->pages = count_pages(folder, id);
    }
    return true;
}
