#include "protocols/batch/job_card.h"

#include "protocols/batch/page.h"

enum { DELIMITER_LEN = 2 };

static bool is_name_byte(uint8_t byte)
{
    return (byte >= 'A' && byte <= 'Z') || (byte >= '0' && byte <= '9') || byte == '@' ||
           byte == '#' || byte == '$';
}

static size_t skip(struct span *line, const char *set)
{
    size_t count = 0;

    while (count < line->len && line->data[count] && strchr(set, line->data[count]))
        count++;
    return span_split(line, count).len;
}

static bool take_name(struct span *line, char name[static JOB_NAME_SIZE])
{
    size_t len = 0;

    while (len < line->len && is_name_byte(line->data[len]))
        len++;
    if (len == 0 || len >= JOB_NAME_SIZE)
        return false;
    memcpy(name, span_split(line, len).data, len);
    name[len] = '\0';
    return true;
}

/* Takes the blanks after it too. */
static bool take_word(struct span *line, const char *word)
{
    struct span rest = *line;

    if (!span_take_prefix(&rest, span_of_text(word)) || (skip(&rest, " ") == 0 && rest.len > 0))
        return false;
    *line = rest;
    return true;
}

/* OS has `//NAME JOB`, and DOS has `// JOB NAME`. */
static bool read_job_card(struct span card, char name[static JOB_NAME_SIZE])
{
    if (!span_take_prefix(&card, span_of_text("//")))
        return false;
    if (skip(&card, " ") > 0)
        return take_word(&card, "JOB") && take_name(&card, name);
    return take_name(&card, name) && skip(&card, " ") > 0 && take_word(&card, "JOB");
}

static bool read_id_card(struct span card, char name[static JOB_NAME_SIZE])
{
    return (take_word(&card, "ID") || take_word(&card, "USERID")) && take_name(&card, name);
}

/* The state of JCL's in-stream data, in which a JOB card is only data. */
struct stream_data {
    uint8_t delimiter[DELIMITER_LEN];
    bool in_statement, is_data; /* of the DD statement that is being read */
    bool in_data;
};

static void read_operands(struct stream_data *stream, struct span rest)
{
    struct span operands = span_split_at(&rest, ' ');

    stream->in_statement = operands.len > 0 && operands.data[operands.len - 1] == ',';
    while (operands.len > 0) {
        struct span operand = span_split_at(&operands, ',');

        span_split(&operands, 1);
        stream->is_data |= span_equal(operand, span_of_text("DATA"));
        if (!span_take_prefix(&operand, span_of_text("DLM=")))
            continue;
        skip(&operand, "'");
        if (operand.len >= DELIMITER_LEN) {
            memcpy(stream->delimiter, operand.data, DELIMITER_LEN);
            stream->is_data = true;
        }
    }
    stream->in_data = stream->is_data && !stream->in_statement;
}

static void follow_stream(struct stream_data *stream, struct span card)
{
    if (stream->in_data) {
        stream->in_data = !span_take_prefix(&card, span_of(stream->delimiter, DELIMITER_LEN));
        return;
    }
    if (!span_take_prefix(&card, span_of_text("//")) || skip(&card, "*") > 0)
        return;
    span_split_at(&card, ' ');
    skip(&card, " ");
    if (take_word(&card, "DD"))
        *stream = (struct stream_data){.delimiter = {'/', '*'}, .in_statement = true};
    if (stream->in_statement)
        read_operands(stream, card);
}

void deck_find_jobs(struct span cards, struct deck_jobs *jobs)
{
    struct stream_data stream = {0};
    char name[JOB_NAME_SIZE] = "";

    jobs->count = 0;
    for (struct span rest = cards; rest.len > 0;) {
        struct span card = page_take_line(&rest);

        if (!stream.in_data && read_job_card(card, name) && jobs->count++ < DECK_JOBS_MAX)
            memcpy(jobs->names[jobs->count - 1], name, sizeof name);
        follow_stream(&stream, card);
    }
    if (jobs->count == 0 && read_id_card(page_take_line(&cards), jobs->names[0]))
        jobs->count = 1;
}

void deck_find_cdc_job(struct span cards, struct deck_jobs *jobs)
{
    struct span card = page_take_line(&cards);
    char *name = jobs->names[0];

    jobs->count = read_job_card(card, name) || take_name(&card, name);
}

static bool read_printed_card(struct span line, char name[static JOB_NAME_SIZE])
{
    skip(&line, " 0123456789");
    return read_job_card(line, name);
}

bool job_card_leads(struct span text, char name[static JOB_NAME_SIZE])
{
    skip(&text, " \r\n");
    return read_printed_card(page_take_line(&text), name);
}

bool job_card_find(struct span *text, char name[static JOB_NAME_SIZE])
{
    while (text->len > 0)
        if (read_printed_card(page_take_line(text), name))
            return true;
    return false;
}

bool job_is_mentioned(struct span text, const char *name)
{
    while (text.len > 0) {
        size_t len = 0;

        while (len < text.len &&
               (is_name_byte(text.data[len]) || (text.data[len] >= 'a' && text.data[len] <= 'z')))
            len++;
        if (span_equal(span_split(&text, len), span_of_text(name)))
            return true;
        span_split(&text, 1);
    }
    return false;
}
