#include "gateway/commands/account/account.h"

#include <strings.h>

#include "gateway/commands/account/whole_file.h"
#include "gateway/config/edit.h"
#include "gateway/config/public_key.h"

struct account account_empty(void)
{
    return (struct account){.keys = buf_with_cap(ACCOUNT_TEXT_MAX)};
}

void account_clear(struct account *account)
{
    buf_clear(&account->keys);
}

bool account_check_name(const char *command, const char *name)
{
    if (!config_is_name(name))
        command_refuse(command, "a user needs " CONFIG_NAME_RULE);
    else if (strcasecmp(name, "comment") == 0)
        command_refuse(command, "the file takes \"comment\" for a comment; choose another name");
    else
        return true;
    return false;
}

static void append_key(struct buf *keys, const struct public_key *key)
{
    char storage[2 * PUBLIC_KEY_TEXT_SIZE];
    struct buf line = buf_over(storage, sizeof storage);

    buf_printf(&line, "%s %s%s", key->type, key->base64, key->comment.len > 0 ? " " : "");
    buf_append(&line, key->comment);
    buf_append_text(keys, buf_len(keys) > 0 ? ", " : "");
    edit_quote(keys, buf_span(&line));
}

/* Gives NULL, or a complaint. */
static const char *append_keys(struct buf *keys, const char *text)
{
    static const char EXPECTED[] = "expected " PUBLIC_KEY_EXPECTED;
    struct public_key_reader reader = {.rest = span_of_text(text)};
    size_t before = buf_len(keys);

    for (struct public_key key; public_key_next(&reader, &key);) {
        if (!key.key)
            return public_key_cure(text) ? public_key_cure(text) : EXPECTED;
        ssh_key_free(key.key);
        if (key.too_weak)
            return "this RSA key is too short to log in; make a new one with 'ssh-keygen -t "
                   "ed25519'";
        append_key(keys, &key);
    }
    return buf_failed(keys) ? "too many keys" : buf_len(keys) > before ? NULL : EXPECTED;
}

bool account_add_keys(struct account *account, const char *command, const char *path)
{
    struct buf text = buf_with_cap(ACCOUNT_TEXT_MAX);
    size_t before = buf_len(&account->keys);
    bool read = whole_file_read_text(path, &text) && buf_append_u8(&text, '\0');
    const char *content = read ? (const char *)buf_span(&text).data : NULL;
    const char *complaint = content ? append_keys(&account->keys, content) : whole_file_error();

    if (complaint) {
        command_refuse(command, "cannot take a key from %s: %s", path, complaint);
        buf_truncate(&account->keys, before);
    }
    buf_clear(&text);
    return !complaint;
}

static void write_hosts(struct span list, struct buf *out)
{
    buf_append_text(out, "\"hosts\": [");
    while (list.len > 0) {
        while (span_take_prefix(&list, span_of_text(" ")))
            continue;
        edit_quote(out, span_split_at(&list, ','));
        span_split(&list, 1);
        buf_append_text(out, list.len > 0 ? ", " : "");
    }
    buf_append_text(out, "], ");
}

void account_write(const struct account *account, struct buf *out)
{
    struct span keys = buf_span(&account->keys);

    buf_printf(out, "\"%s\": {", account->name);
    size_t start = buf_len(out);
    if (account->shared)
        buf_append_text(out, "\"shared\": true, ");
    if (account->hosts)
        write_hosts(span_of_text(account->hosts), out);
    if (account->hash[0])
        buf_printf(out, "\"password_hash\": \"%s\", ", account->hash);
    if (keys.len > 0)
        buf_printf(out, "\"ssh_keys\": [%.*s], ", (int)keys.len, (const char *)keys.data);
    if (buf_len(out) > start)
        buf_truncate(out, buf_len(out) - strlen(", "));
    buf_append_u8(out, '}');
}
