#include "gateway/session/batch/record_json.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "gateway/log/files.h"

json_t *record_json_add_job(json_t *object, const struct batch_place *place,
                            const struct job_id *job, const struct batch_owner *owner)
{
    json_t *more =
        json_pack("{ss sI ss sI ss sI}", "host", place->host, "site", (json_int_t)place->site,
                  "job", job->name, "number", (json_int_t)job->number, "user", owner->user,
                  "person", (json_int_t)owner->person);

    if (json_object_update_new(object, more) == 0)
        return object;
    json_decref(object);
    return NULL;
}

void record_json_read_job(const json_t *object, struct batch_place *place, struct job_id *job,
                          struct batch_owner *owner)
{
    record_json_text(object, "host", place->host, sizeof place->host);
    place->site = (unsigned)record_json_number(object, "site");
    record_json_text(object, "job", job->name, sizeof job->name);
    job->number = (unsigned)record_json_number(object, "number");
    record_json_text(object, "user", owner->user, sizeof owner->user);
    owner->person = record_json_number(object, "person");
}

void record_json_text(const json_t *object, const char *key, char *text, size_t size)
{
    const char *value = json_string_value(json_object_get(object, key));

    snprintf(text, size, "%s", value ? value : "");
}

uint64_t record_json_number(const json_t *object, const char *key)
{
    return (uint64_t)json_integer_value(json_object_get(object, key));
}

bool record_json_store(const char *path, const json_t *json)
{
    char *text = json_dumps(json, JSON_INDENT(1));
    bool stored = text && file_store(path, span_of_text(text));
    int error = text ? errno : ENOMEM;

    free(text);
    errno = error;
    return stored;
}
