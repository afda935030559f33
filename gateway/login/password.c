#include "gateway/login/password.h"

#include <crypt.h>
#include <openssl/crypto.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gateway/log/work.h"
#include "gateway/net/timer.h"

enum { HASHES_AT_ONCE = 2 };

struct password_check {
    struct list link;
    struct work work;
    struct address_record *record;
    password_checked *checked; /* NULL once cancelled */
    void *owner;
    bool hashing, matched;
    char password[CRYPT_MAX_PASSPHRASE_SIZE + 1]; /* one too long is refused, and not cut to fit */
    char hash[CRYPT_OUTPUT_SIZE];
};

static struct list queue = LIST_EMPTY_AT(queue);
static struct list running = LIST_EMPTY_AT(running);
static unsigned running_count;
static struct timer *wake; /* exists while the queue is not empty */

static void discard(struct password_check *check)
{
    list_remove(&check->link);
    OPENSSL_cleanse(check->password, sizeof check->password);
    free(check);
}

static void hash_on_thread(struct work *work)
{
    struct password_check *check = CONTAINER_OF(work, struct password_check, work);
    struct crypt_data scratch = {0};
    const char *hash = crypt_rn(check->password, check->hash, &scratch, sizeof scratch);
    size_t len = strlen(check->hash);

    check->matched = hash && strlen(hash) == len && CRYPTO_memcmp(hash, check->hash, len) == 0;
    OPENSSL_cleanse(&scratch, sizeof scratch);
}

static void run_next(void *unused);

static void on_hashed(struct work *work)
{
    struct password_check *check = CONTAINER_OF(work, struct password_check, work);

    if (check->checked)
        check->checked(check->owner, check->matched ? check->hash : NULL);
    discard(check);
    running_count--;
    run_next(NULL);
}

static bool awaits_verdict(const struct address_record *record)
{
    LIST_EACH (struct password_check, check, &running, link)
        if (check->record == record)
            return true;
    return false;
}

/* The check whose turn it is. If none is due, `*soonest` is when one will be, if time alone tells.
 */
static struct password_check *pick(uint64_t *soonest)
{
    struct password_check *best = NULL;

    *soonest = UINT64_MAX;
    LIST_EACH (struct password_check, check, &queue, link) {
        uint64_t due = address_record_next_try_ms(check->record);

        if (address_record_failures(check->record) > 0 && awaits_verdict(check->record))
            continue;
        if (due > timer_now_ms())
            *soonest = MIN_OF(*soonest, due);
        else if (!best ||
                 address_record_failures(check->record) < address_record_failures(best->record))
            best = check;
    }
    return best;
}

static void run_next(void *unused UNUSED)
{
    uint64_t soonest = UINT64_MAX;
    struct password_check *check;

    while (running_count < HASHES_AT_ONCE && (check = pick(&soonest)) != NULL) {
        list_remove(&check->link);
        list_append(&running, &check->link);
        running_count++;
        check->hashing = true;
        work_start(&check->work, WORK_HASH, hash_on_thread, on_hashed);
    }
    if (list_is_empty(&queue)) {
        timer_free(wake);
        wake = NULL;
    } else if (soonest != UINT64_MAX) {
        timer_start(wake, soonest - timer_now_ms());
    }
}

struct password_check *password_check(const char *password, const char *hash,
                                      struct address_record *record, password_checked *checked,
                                      void *owner)
{
    struct password_check *check = malloc(sizeof *check);

    if (check && !wake)
        wake = timer_new(run_next, NULL);
    if (!check || !wake) {
        free(check);
        return NULL;
    }
    *check = (struct password_check){.record = record, .checked = checked, .owner = owner};
    snprintf(check->password, sizeof check->password, "%s", password);
    snprintf(check->hash, sizeof check->hash, "%s", hash);
    list_append(&queue, &check->link);
    run_next(NULL);
    return check;
}

void password_cancel(struct password_check *check)
{
    if (!check)
        return;
    if (check->hashing) {
        /* Hanging up before the answer must not be a way to have hashes run for free. */
        address_record_note_failure(check->record);
        check->checked = NULL;
        check->record = NULL;
        return;
    }
    discard(check);
    run_next(NULL);
}
