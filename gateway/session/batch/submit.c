/* `submit`: reads a deck, follows it through the reader, and waits for its listings. */
#include <stdio.h>
#include <stdlib.h>

#include "gateway/net/timer.h"
#include "gateway/session/batch/claim.h"
#include "gateway/session/batch/commands.h"
#include "gateway/session/batch/delivery.h"
#include "gateway/session/batch/printer.h"
#include "gateway/session/batch/reader.h"
#include "gateway/session/batch/rights.h"
#include "gateway/session/driver.h"
#include "protocols/base/text_reader.h"

enum { LOOK_MS = 100 };

struct submission {
    struct remote_command *command;
    struct deck *deck;
    struct timer *timer;
    uint64_t due_ms;
    bool told_sent;
    char told_wait[SENTENCE_SIZE];
    struct text_reader text;
    struct buf line;
    uint8_t line_storage[4 * CARD_COLUMNS];
};

static void release(struct submission *submission)
{
    deck_release(submission->deck);
    timer_free(submission->timer);
    text_reader_close(&submission->text);
    free(submission);
}

static void fail(struct submission *submission, const char *format, ...) PRINTF_LIKE(2, 3);

static void fail(struct submission *submission, const char *format, ...)
{
    struct remote_command *command = submission->command;
    char sentence[2 * SENTENCE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    release(submission);
    remote_command_finish(command, REMOTE_COMMAND_FAILED, sentence);
}

static void restart_clock(struct submission *submission)
{
    submission->due_ms =
        timer_now_ms() + (uint64_t)submission->command->instruction.timeout_seconds * 1000;
}

static void warn_of_jobs(struct submission *submission)
{
    const struct deck *deck = submission->deck;

    if (deck->state == DECK_IS_QUEUED && deck->jobs.count == 0)
        remote_command_say(submission->command,
                           "Warning: the deck has no %s card, so no listing may come for you.%s",
                           deck->place.site != 0 ? "job" : "JOB or ID",
                           submission->text.rules.upper || deck->place.site != 0
                               ? ""
                               : " If it is in lower case, use --upper.");
}

static void punch(struct submission *submission, struct span input)
{
    uint32_t code;

    while (submission->deck->state == DECK_IS_PUNCHING &&
           text_reader_take(&submission->text, &input, &code)) {
        if (code != '\n') {
            utf8_append(&submission->line, code);
            continue;
        }
        deck_punch(submission->deck, buf_span(&submission->line));
        buf_clear(&submission->line);
    }
}

static size_t on_input(struct remote_command *command, struct span bytes)
{
    struct submission *submission = command->run;

    if (submission->deck->state == DECK_IS_PUNCHING)
        restart_clock(submission);
    punch(submission, bytes);
    return bytes.len;
}

/* False if that has ended the command. */
static bool read_on(struct submission *submission)
{
    char error[TEXT_ERROR_SIZE];

    if (submission->command->input_ended) {
        text_reader_end(&submission->text);
        punch(submission, span_of(NULL, 0));
    }
    if (submission->deck->state != DECK_IS_PUNCHING || submission->text.state == TEXT_READING)
        return true;
    if (submission->text.state != TEXT_ENDED) {
        text_reader_describe(&submission->text, error);
        fail(submission, "The deck was not sent: %s.", error);
        return false;
    }
    restart_clock(submission);
    deck_queue(submission->deck, submission->due_ms);
    warn_of_jobs(submission);
    return true;
}

static void tell_wait(struct submission *submission, const char *phrase)
{
    if (!phrase[0] || strcmp(phrase, submission->told_wait) == 0)
        return;
    snprintf(submission->told_wait, sizeof submission->told_wait, "%s", phrase);
    remote_command_say(submission->command, "Waiting: %s.", phrase);
}

/* A shared user's next connection is another person, with another tray. */
static const char *tray_of(const struct remote_command *command)
{
    return command->client->person != 0
               ? "the tray of this connection, which a shared account cannot reach from another"
               : "your tray: see `listings`";
}

static void wait_for_reader(struct submission *submission)
{
    const struct deck *deck = submission->deck;
    unsigned seconds = submission->command->instruction.timeout_seconds;
    char phrase[SENTENCE_SIZE] = "its input did not end";

    if (deck->state != DECK_IS_PUNCHING)
        deck_describe_wait(deck, phrase);
    if (timer_now_ms() < submission->due_ms)
        tell_wait(submission, deck->state == DECK_IS_PUNCHING ? "" : phrase);
    else if (deck->state == DECK_IS_SENDING)
        fail(submission,
             "It is unknown whether the deck will run: %s has not read all of it in %u s. It stays "
             "in the reader, so do not submit it again yet.",
             deck->place.host, seconds);
    else
        fail(submission, "The deck was not sent in %u s: %s.", seconds,
             phrase[0] ? phrase : "the reader was not ready");
}

static void deliver(struct submission *submission, const struct deck_listings *listings)
{
    struct remote_command *command = submission->command;
    char failure[SENTENCE_SIZE] = "";

    if (listings->missing)
        snprintf(failure, sizeof failure,
                 "The deck was sent, but no listing of job %s came in %u s. One that comes later "
                 "goes to %s.",
                 listings->missing, command->instruction.timeout_seconds, tray_of(command));
    release(submission);
    delivery_start(command, listings->ids, listings->count, failure);
}

static void tell_sent(struct submission *submission)
{
    struct remote_command *command = submission->command;
    const struct deck *deck = submission->deck;
    const char *namesake = claims_namesake(deck->serial);

    submission->told_sent = true;
    remote_command_say(command, "Sent %zu card%s to %s%s%s.", deck->card_count,
                       deck->card_count == 1 ? "" : "s", deck->place.host,
                       deck->jobs.count > 0 ? ": job " : "",
                       deck->jobs.count > 0 ? deck->jobs.names[0] : "");
    if (deck->claimed && command->instruction.no_wait)
        remote_command_say(command, "Its listing goes to %s.", tray_of(command));
    else if (namesake)
        remote_command_say(command,
                           "Warning: your earlier job %s has yet to print, and the listing of one "
                           "may be taken for the other's.",
                           namesake);
}

static void wait_for_listings(struct submission *submission, const struct deck_listings *listings)
{
    struct remote_command *command = submission->command;
    const struct deck *deck = submission->deck;
    int disk_error = printers_at(&deck->place).disk_error;
    char phrase[SENTENCE_SIZE];

    if (!submission->told_sent)
        tell_sent(submission);
    if (!deck->claimed || command->instruction.no_wait) {
        bool no_printer = deck->jobs.count > 0 && !command->instruction.no_wait;

        release(submission);
        remote_command_finish(command, REMOTE_COMMAND_DONE,
                              no_printer ? "The host has no printer here, so no listing comes."
                                         : "");
    } else if (!batch_reaches(command->client, &deck->place)) {
        fail(submission, "The deck was sent. %s", ACCESS_WITHDRAWN);
    } else if (!listings->missing || timer_now_ms() >= submission->due_ms) {
        deliver(submission, listings);
    } else if (disk_error != 0) {
        snprintf(phrase, sizeof phrase, "the gateway cannot store listings: %s",
                 strerror(disk_error));
        tell_wait(submission, phrase);
    }
}

static void look(void *owner)
{
    struct submission *submission = owner;
    struct deck *deck = submission->deck;
    struct deck_listings listings;

    timer_start(submission->timer, LOOK_MS);
    client_touch(submission->command->client);
    deck_review(deck);
    if (deck->state == DECK_IS_PUNCHING && !read_on(submission))
        return;
    for (char remark[SENTENCE_SIZE]; deck_take_remark(deck, remark);)
        if (remote_command_can_write(submission->command))
            remote_command_say(submission->command, "%s: %s", deck->place.host, remark);
    claims_collect(deck->serial, &listings);
    /* Its listings show that a deck has been read, whatever the reader says. */
    if (deck->state == DECK_IS_SENT || (listings.count > 0 && !listings.missing))
        wait_for_listings(submission, &listings);
    else if (deck->state == DECK_IS_REFUSED)
        fail(submission, "The deck was not sent: %s.", deck->why);
    else if (deck->state == DECK_IS_IN_DOUBT)
        fail(submission,
             "It is unknown whether the deck will run: %s. Look at `listings` before you submit it "
             "again.",
             deck->why);
    else
        wait_for_reader(submission);
}

static void on_wake(struct remote_command *command)
{
    struct submission *submission = command->run;

    if (submission->deck->state == DECK_IS_PUNCHING)
        look(submission);
}

static void on_abandon(struct remote_command *command)
{
    struct submission *submission = command->run;
    enum deck_state state = submission->deck->state;

    if (state == DECK_IS_SENDING || state == DECK_IS_IN_DOUBT)
        remote_command_say(command, "It is unknown whether the deck will run.");
    else if (state == DECK_IS_SENT)
        remote_command_say(command, "The deck was sent. Its listing goes to %s.", tray_of(command));
    else
        remote_command_say(command, "The deck was not sent.");
    claims_forsake(submission->deck->serial);
    release(submission);
}

static bool prepare(struct submission *submission, char refusal[static SENTENCE_SIZE])
{
    const struct lines_options *options = &submission->command->instruction.lines;
    const struct text_rules rules = {.charset = options->charset[0] ? options->charset : NULL,
                                     .columns = CARD_COLUMNS,
                                     .upper = options->upper};

    submission->line = buf_over(submission->line_storage, sizeof submission->line_storage);
    submission->timer = timer_new(look, submission);
    if (text_reader_open(&submission->text, &rules) && submission->timer)
        submission->deck = deck_new(submission->command->client, refusal);
    return submission->deck != NULL;
}

void batch_submit(struct remote_command *command)
{
    static const struct remote_command_driver DRIVER = {
        .input = on_input, .wake = on_wake, .abandon = on_abandon};
    struct submission *submission = calloc(1, sizeof *submission);
    char refusal[SENTENCE_SIZE] = OUT_OF_MEMORY;

    if (!submission) {
        remote_command_finish(command, REMOTE_COMMAND_FAILED, refusal);
        return;
    }
    submission->command = command;
    if (!prepare(submission, refusal)) {
        client_log_refusal(command->client, "submit_refused", "%s", refusal);
        fail(submission, "%s", refusal);
        return;
    }
    command->driver = &DRIVER;
    command->run = submission;
    restart_clock(submission);
    timer_start(submission->timer, 0);
}
