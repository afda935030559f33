#include "gateway/session/batch/reader.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "gateway/net/timer.h"
#include "gateway/session/batch/claim.h"
#include "gateway/session/batch/machine_room.h"
#include "gateway/session/batch/printer.h"
#include "gateway/session/batch/rights.h"

enum {
    LOOK_MS = 100,              /* what a deck waits for has many causes, and most are clocks */
    SETTLE_MS = 1000,           /* for a job to start printing, if no listing of it is awaited */
    FOLDER_DECK_MS = 60 * 1000, /* so long its listing is waited for */
    REMARKS_MAX = 2048,
};

struct batch_reader {
    struct list link;
    struct batch_place place;
    const struct batch_reader_ops *ops;
    void *owner;
    struct timer *timer;
    struct list decks;
    struct deck *front; /* the one that is next or being sent */
    bool offered;       /* the driver may take it */
    uint64_t settled_ms, last_due_ms;
    char stall[SENTENCE_SIZE];
    uint64_t last_taken; /* the deck that `remarks` are about */
    struct buf remarks;
};

static struct list readers = LIST_EMPTY_AT(readers);
static uint64_t last_serial;
static size_t deck_count, deck_bytes;

static void leave_reader(struct deck *deck)
{
    if (deck->reader->front == deck) {
        deck->reader->front = NULL;
        deck->reader->offered = false;
    }
    if (deck->claimed && deck->state == DECK_IS_REFUSED) {
        claims_withdraw(deck->serial);
        machine_room_save();
    }
    deck->reader = NULL;
    list_remove(&deck->link);
    deck_count--;
    deck_bytes -= buf_len(&deck->cards);
    buf_clear(&deck->cards);
}

static void log_fate(const struct deck *deck)
{
    struct log_subject subject = deck->client ? deck->client->subject : (struct log_subject){0};
    const char *job = deck->jobs.count > 0 ? deck->jobs.names[0] : "unknown";

    subject.user = deck->owner.user;
    subject.host = deck->place.host;
    if (deck->state == DECK_IS_SENT)
        log_info("deck_sent", &subject, "job %s, %zu cards", job, deck->card_count);
    else
        log_warning(deck->state == DECK_IS_REFUSED ? "deck_not_sent" : "deck_in_doubt", &subject,
                    "job %s: %s", job, deck->why);
}

static void settle(struct deck *deck, enum deck_state fate, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* This frees a deck whose user has left. */
static void settle(struct deck *deck, enum deck_state fate, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(deck->why, sizeof deck->why, format, arguments);
    va_end(arguments);
    deck->state = fate;
    log_fate(deck);
    leave_reader(deck);
    if (!deck->client)
        free(deck);
}

void deck_review(struct deck *deck)
{
    if (deck->state >= DECK_IS_SENDING)
        return;
    if (!batch_may_submit(deck->client, &deck->place))
        settle(deck, DECK_IS_REFUSED, "your access has been withdrawn");
    else if (batch_is_blocked(&deck->place))
        settle(deck, DECK_IS_REFUSED, "the operator has blocked %s", deck->place.host);
}

/* Without separators, only a pause tells one user's listing from the next one's. */
static bool awaits_last_listing(const struct batch_reader *reader)
{
    struct printers_state printers = printers_at(&reader->place);
    uint64_t now = timer_now_ms();

    return printers.count > 0 && !printers.separators &&
           (now < reader->settled_ms || claims_are_due(&reader->place) ||
            (printers.printing && now < reader->last_due_ms));
}

static void bring_to_front(struct batch_reader *reader, struct deck *deck)
{
    if (deck->jobs.count > 0 && printers_at(&reader->place).count > 0) {
        deck->claimed = claims_make(deck->serial, &deck->place, &deck->owner, &deck->jobs);
        if (!deck->claimed) {
            settle(deck, DECK_IS_REFUSED, "too many jobs are waiting for their listings");
            return;
        }
        deck->ticket = machine_room_save();
    }
    deck->state = DECK_IS_NEXT;
    reader->front = deck;
}

static void choose_front(struct batch_reader *reader)
{
    LIST_EACH (struct deck, deck, &reader->decks, link)
        if (!reader->front && deck->state == DECK_IS_QUEUED &&
            !claims_conflict(&deck->place, &deck->owner, &deck->jobs))
            bring_to_front(reader, deck);
}

static void offer_front(struct batch_reader *reader)
{
    int error = machine_room_saved(reader->front->ticket);

    if (error != 0 && error != EINPROGRESS)
        settle(reader->front, DECK_IS_REFUSED, "the gateway cannot note whose job it is: %s",
               strerror(error));
    reader->offered = error == 0;
    if (reader->offered && reader->ops->wake)
        reader->ops->wake(reader->owner);
}

static void look(void *owner)
{
    struct batch_reader *reader = owner;

    if (list_is_empty(&reader->decks))
        return;
    timer_start(reader->timer, LOOK_MS);
    if (!reader->front && !printers_at(&reader->place).behind && !awaits_last_listing(reader))
        choose_front(reader);
    if (reader->front && reader->front->state == DECK_IS_NEXT && !reader->offered)
        offer_front(reader);
}

struct batch_reader *batch_reader_new(const struct batch_place *place,
                                      const struct batch_reader_ops *ops, void *owner)
{
    struct batch_reader *reader = calloc(1, sizeof *reader);

    if (reader)
        reader->timer = timer_new(look, reader);
    if (!reader || !reader->timer) {
        free(reader);
        return NULL;
    }
    reader->place = *place;
    reader->ops = ops;
    reader->owner = owner;
    reader->remarks = buf_with_cap(REMARKS_MAX);
    list_init(&reader->decks);
    list_append(&readers, &reader->link);
    machine_room_hold();
    return reader;
}

void batch_reader_free(struct batch_reader *reader)
{
    if (!reader)
        return;
    LIST_EACH (struct deck, deck, &reader->decks, link)
        settle(deck, deck->state == DECK_IS_SENDING ? DECK_IS_IN_DOUBT : DECK_IS_REFUSED,
               "the reader has been withdrawn");
    list_remove(&reader->link);
    timer_free(reader->timer);
    buf_clear(&reader->remarks);
    free(reader);
    machine_room_release();
}

bool batch_reader_has_deck(const struct batch_reader *reader)
{
    return reader->offered;
}

bool batch_reader_take(struct batch_reader *reader, struct span *cards)
{
    if (reader->offered)
        deck_review(reader->front);
    if (!reader->offered)
        return false;
    struct deck *deck = reader->front;

    reader->offered = false;
    reader->last_due_ms = deck->due_ms;
    reader->last_taken = deck->serial;
    buf_clear(&reader->remarks);
    deck->state = DECK_IS_SENDING;
    claims_send(deck->serial, deck->due_ms);
    *cards = buf_span(&deck->cards);
    return true;
}

void batch_reader_done(struct batch_reader *reader, enum deck_outcome outcome, const char *why)
{
    struct deck *deck = reader->front;

    if (outcome != DECK_NOT_SENT) {
        /* A deck that was read late has its pause all the same. */
        if (!deck->claimed || timer_now_ms() + SETTLE_MS > deck->due_ms)
            reader->settled_ms = timer_now_ms() + SETTLE_MS;
        settle(deck, outcome == DECK_SENT ? DECK_IS_SENT : DECK_IS_IN_DOUBT, "%s", why ? why : "");
    } else if (!deck->client) {
        settle(deck, DECK_IS_REFUSED, "%s, and its user has left", why);
    } else {
        claims_take_back(deck->serial);
        deck->state = DECK_IS_NEXT;
    }
    timer_start(reader->timer, 0);
}

bool batch_reader_admit(struct batch_reader *reader, struct span cards)
{
    static const struct batch_owner NOBODY;
    uint64_t now = timer_now_ms();
    struct deck_jobs jobs;

    if (reader->front || now < reader->settled_ms || claims_await_user(&reader->place, true))
        return false;
    LIST_EACH (struct deck, deck, &reader->decks, link)
        if (deck->state == DECK_IS_QUEUED &&
            !claims_conflict(&deck->place, &deck->owner, &deck->jobs))
            return false;
    deck_find_cdc_job(cards, &jobs);
    if (claims_make(++last_serial, &reader->place, &NOBODY, &jobs))
        claims_send(last_serial, now + FOLDER_DECK_MS);
    return true;
}

void batch_reader_said(struct batch_reader *reader, struct span line)
{
    if (buf_room(&reader->remarks) > line.len && buf_append(&reader->remarks, line))
        buf_append_u8(&reader->remarks, '\n');
}

void batch_reader_stalled(struct batch_reader *reader, const char *why)
{
    snprintf(reader->stall, sizeof reader->stall, "%s", why ? why : "");
}

/* Of several sites, the first that is not blocked. Of several hosts, none. */
static struct batch_reader *find_reader(const struct client *client,
                                        char refusal[static SENTENCE_SIZE])
{
    struct batch_reader *found = NULL;

    LIST_EACH (struct batch_reader, reader, &readers, link) {
        if (!batch_is_targeted(client, &reader->place) || !batch_may_submit(client, &reader->place))
            continue;
        if (found && strcmp(found->place.host, reader->place.host) != 0) {
            snprintf(refusal, SENTENCE_SIZE, "Name the host, as in ssh %s+%s@GATEWAY submit.",
                     client->user->name, found->place.host);
            return NULL;
        }
        if (!found || batch_is_blocked(&found->place))
            found = reader;
    }
    if (!found)
        snprintf(refusal, SENTENCE_SIZE,
                 "%.40s has no card reader for you. The operator can add you to the \"users\" of a "
                 "reader, or of a site's row.",
                 client->target[0] ? client->target : "The gateway");
    return found;
}

static bool has_room(const struct batch_reader *reader, const struct batch_owner *owner)
{
    size_t own = 0;

    LIST_EACH (struct deck, deck, &reader->decks, link)
        own += batch_owner_equal(&deck->owner, owner);
    return deck_count < DECKS_MAX && own < DECKS_PER_PERSON_MAX;
}

struct deck *deck_new(struct client *client, char refusal[static SENTENCE_SIZE])
{
    struct batch_reader *reader = find_reader(client, refusal);

    if (!reader)
        return NULL;
    struct batch_owner owner = batch_owner_of(client);
    struct deck *deck = has_room(reader, &owner) ? malloc(sizeof *deck) : NULL;

    if (!deck) {
        snprintf(refusal, SENTENCE_SIZE, "Too many decks are waiting. Try again later.");
        return NULL;
    }
    *deck = (struct deck){.serial = ++last_serial,
                          .place = reader->place,
                          .reader = reader,
                          .client = client,
                          .owner = owner,
                          .cards = buf_with_cap(DECK_BYTES_MAX)};
    list_append(&reader->decks, &deck->link);
    deck_count++;
    return deck;
}

void deck_punch(struct deck *deck, struct span line)
{
    struct batch_reader *reader = deck->reader;
    size_t before = buf_len(&deck->cards);
    char fault[CARD_FAULT_SIZE] = "";
    bool punched = reader->ops->punch(reader->owner, line, &deck->cards, fault) &&
                   buf_append_u8(&deck->cards, '\n');

    deck->card_count++;
    deck_bytes += buf_len(&deck->cards) - before;
    if (fault[0])
        settle(deck, DECK_IS_REFUSED, "line %zu, %s", deck->card_count, fault);
    else if (!punched || buf_failed(&deck->cards))
        settle(deck, DECK_IS_REFUSED, "it is over %d MB", DECK_BYTES_MAX / (1024 * 1024));
    else if (deck->card_count > DECK_CARDS_MAX)
        settle(deck, DECK_IS_REFUSED, "it has more than %d cards", DECK_CARDS_MAX);
    else if (deck_bytes > DECK_BYTES_OF_ALL_MAX)
        settle(deck, DECK_IS_REFUSED, "too many cards are waiting; try again later");
}

void deck_queue(struct deck *deck, uint64_t due_ms)
{
    struct batch_reader *reader = deck->reader;

    (deck->place.site != 0 ? deck_find_cdc_job : deck_find_jobs)(buf_span(&deck->cards),
                                                                 &deck->jobs);
    deck->due_ms = due_ms;
    deck->state = DECK_IS_QUEUED;
    list_remove(&deck->link);
    list_append(&reader->decks, &deck->link);
    timer_start(reader->timer, 0);
    if (page_is_blank(buf_span(&deck->cards)))
        settle(deck, DECK_IS_REFUSED, "it has no cards");
    else if (deck->jobs.count > DECK_JOBS_MAX)
        settle(deck, DECK_IS_REFUSED, "it has more than %d jobs", DECK_JOBS_MAX);
}

void deck_describe_wait(const struct deck *deck, char phrase[static SENTENCE_SIZE])
{
    const struct batch_reader *reader = deck->reader;
    const char *taken = deck->state == DECK_IS_QUEUED
                            ? claims_conflict(&deck->place, &deck->owner, &deck->jobs)
                            : NULL;

    if (taken)
        snprintf(phrase, SENTENCE_SIZE,
                 "another user's job %s is in the machine; a job of another name would pass it",
                 taken);
    else if (printers_at(&reader->place).behind)
        snprintf(phrase, SENTENCE_SIZE, "the gateway is reading what the printer's file holds");
    else if (reader->stall[0] || deck == reader->front)
        snprintf(phrase, SENTENCE_SIZE, "%s", reader->stall);
    else
        snprintf(phrase, SENTENCE_SIZE, "%s",
                 reader->front || awaits_last_listing(reader) ? "other jobs are ahead of it" : "");
}

bool deck_take_remark(const struct deck *deck, char line[static SENTENCE_SIZE])
{
    LIST_EACH (struct batch_reader, reader, &readers, link) {
        struct span rest = buf_span(&reader->remarks), remark = span_split_at(&rest, '\n');

        if (reader->last_taken == deck->serial && rest.len > 0) {
            snprintf(line, SENTENCE_SIZE, "%.*s", (int)remark.len, (const char *)remark.data);
            buf_consume(&reader->remarks, remark.len + 1);
            return true;
        }
    }
    return false;
}

void deck_release(struct deck *deck)
{
    if (deck && deck->state == DECK_IS_SENDING) {
        deck->client = NULL;
        return;
    }
    if (deck && deck->reader)
        settle(deck, DECK_IS_REFUSED, "its command has ended");
    free(deck);
}
