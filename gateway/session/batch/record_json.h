/* What the machine room's JSON files have in common. A member that is missing reads as 0 or "". */
#pragma once

#include <jansson.h>

#include "gateway/session/batch/listing.h"

/* Adds whose job it is, and where. Gives `object`, which may be NULL, or frees it and gives NULL.
 */
json_t *record_json_add_job(json_t *object, const struct batch_place *place,
                            const struct job_id *job, const struct batch_owner *owner);
void record_json_read_job(const json_t *object, struct batch_place *place, struct job_id *job,
                          struct batch_owner *owner);

void record_json_text(const json_t *object, const char *key, char *text, size_t size);
uint64_t record_json_number(const json_t *object, const char *key);

/* As file_store(), and so it blocks. A NULL `json` fails with ENOMEM. */
bool record_json_store(const char *path, const json_t *json);
