#include "protocols/batch/separator.h"

#include "protocols/base/utf8.h"

/* Columns count from 1. The fields up to the number come again at the right. */
enum {
    WIDTH = 132,
    STARS_AT = 1,
    TYPE_AT = 8,
    KIND_AT = 15,
    NUMBER_AT = 19,
    NAME_AT = 25,
    KIND_AGAIN_AT = 111,
    NUMBER_AGAIN_AT = 115,
    TYPE_AGAIN_AT = 121,
    STARS_AGAIN_AT = 129,
    NUMBER_WIDTH = 4,
};

bool job_id_equal(const struct job_id *a, const struct job_id *b)
{
    return a->number == b->number && strcmp(a->kind, b->kind) == 0 && strcmp(a->name, b->name) == 0;
}

/* One byte a column, so that a programmer's name may be in any alphabet. */
static bool lay_out(struct span line, char columns[static 1 + WIDTH])
{
    size_t column = 1;

    for (uint32_t code; utf8_take(&line, &code); column++) {
        if (column <= WIDTH)
            columns[column] = (char)(code < 0x80 ? code : '?');
        else if (code != ' ')
            return false;
    }
    return column > WIDTH;
}

static bool both_hold(const char *columns, size_t at, size_t again_at, const char *text)
{
    return strncmp(&columns[at], text, strlen(text)) == 0 &&
           strncmp(&columns[again_at], text, strlen(text)) == 0;
}

static bool read_id(const char *columns, struct job_id *job)
{
    *job = (struct job_id){0};
    memcpy(job->kind, &columns[KIND_AT], sizeof job->kind - 1);
    for (size_t i = 0; i < JOB_NAME_SIZE - 1 && columns[NAME_AT + i] != ' '; i++)
        job->name[i] = columns[NAME_AT + i];
    for (size_t i = 0; i < NUMBER_WIDTH; i++) {
        char digit = columns[NUMBER_AT + i];

        if (digit != columns[NUMBER_AGAIN_AT + i] || (digit != ' ' && (digit < '0' || digit > '9')))
            return false;
        if (digit != ' ')
            job->number = job->number * 10 + (unsigned)(digit - '0');
    }
    return both_hold(columns, KIND_AT, KIND_AGAIN_AT, "JOB") ||
           both_hold(columns, KIND_AT, KIND_AGAIN_AT, "STC") ||
           both_hold(columns, KIND_AT, KIND_AGAIN_AT, "TSU");
}

enum separator_type separator_read_line(struct span line, struct job_id *job)
{
    char columns[1 + WIDTH];

    if (!lay_out(line, columns) || !both_hold(columns, STARS_AT, STARS_AGAIN_AT, "****") ||
        !read_id(columns, job))
        return SEPARATOR_NONE;
    if (both_hold(columns, TYPE_AT, TYPE_AGAIN_AT, "START"))
        return SEPARATOR_START;
    return both_hold(columns, TYPE_AT, TYPE_AGAIN_AT, " END ") ? SEPARATOR_END : SEPARATOR_NONE;
}

enum separator_type separator_read_page(struct span page, struct job_id *job)
{
    while (page.len > 0 && page.data[page.len - 1] <= ' ')
        page.len--;
    size_t start = page.len;

    while (start > 0 && page.data[start - 1] >= ' ')
        start--;
    span_split(&page, start);
    return separator_read_line(page, job);
}
