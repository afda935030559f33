/* The pages that JES2 prints before and after a job's output. */
#pragma once

#include "protocols/batch/job_card.h"

enum separator_type { SEPARATOR_NONE, SEPARATOR_START, SEPARATOR_END };

/* What a job is known by. Without a separator, it has only a name. */
struct job_id {
    char name[JOB_NAME_SIZE];
    char kind[sizeof "JOB"]; /* JOB, STC or TSU */
    unsigned number;
};

bool job_id_equal(const struct job_id *a, const struct job_id *b);

/* Reads a line whose columns are all in their places, and whose two halves agree. */
enum separator_type separator_read_line(struct span line, struct job_id *job);

/* A page is a separator if its last line that is not blank is. */
enum separator_type separator_read_page(struct span page, struct job_id *job);
