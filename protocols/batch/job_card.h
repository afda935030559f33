/* The cards that give a job its name, in a deck and as a listing repeats them. */
#pragma once

#include "protocols/base/span.h"

enum { JOB_NAME_SIZE = 9, DECK_JOBS_MAX = 64 };

struct deck_jobs {
    char names[DECK_JOBS_MAX][JOB_NAME_SIZE];
    size_t count; /* may pass DECK_JOBS_MAX, and the rest are then not kept */
};

/* The jobs of an IBM deck: its JOB cards outside DD DATA, or else the user of VM's ID card. */
void deck_find_jobs(struct span cards, struct deck_jobs *jobs);

/* The one job of a CDC deck, which its first card names. */
void deck_find_cdc_job(struct span cards, struct deck_jobs *jobs);

/* Whether the first line of `text` that is not blank is a JOB card. It may be indented or numbered.
 */
bool job_card_leads(struct span text, char name[static JOB_NAME_SIZE]);

/* Takes lines from `text` up to the next such card. */
bool job_card_find(struct span *text, char name[static JOB_NAME_SIZE]);

/* Whether `name` stands in `text` as a whole word. */
bool job_is_mentioned(struct span text, const char *name);
