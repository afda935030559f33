#include <crypt.h>
#include <ctype.h>
#include <stdio.h>

#include "gateway/config/bindings.h"
#include "gateway/config/public_key.h"
#include "gateway/config/sections.h"
#include "gateway/config/spelling.h"

enum { FORM_SIZE = 96 };

/* The length of the method and its cost, such as `$y$j9T`: all before the last two `$`. */
static size_t method_length(const char *hash)
{
    size_t len = (size_t)(strrchr(hash, '$') - hash);

    while (len > 0 && hash[--len] != '$')
        continue;
    return len;
}

/* The method and cost, and the lengths of the salt and of the whole. */
static const char *form_of(const char *hash, char form[static FORM_SIZE])
{
    snprintf(form, FORM_SIZE, "%td %zu %.*s", strrchr(hash, '$') - hash, strlen(hash),
             (int)method_length(hash), hash);
    return form;
}

static bool ends_in_base64(const char *hash)
{
    const char *end = strrchr(hash, '$') + 1;

    while (isalnum((unsigned char)*end) || *end == '.' || *end == '/')
        end++;
    return *end == '\0';
}

/*
 * libcrypt takes any two letters for a DES salt, and passes a hash that was cut short. Only hashing
 * shows how long a whole one is. That is slow by design, so it is done once for each form.
 */
static bool is_whole_hash(struct reader *reader, const char *hash)
{
    static const char WHOLE_FORMS = 0;
    char form[FORM_SIZE], sample_form[FORM_SIZE];
    size_t position;

    if (hash[0] != '$' || !ends_in_base64(hash) || crypt_checksalt(hash) == CRYPT_SALT_INVALID)
        return false;
    if (index_find(&reader->seen, &WHOLE_FORMS, form_of(hash, form), &position))
        return true;

    struct crypt_data work = {0};
    const char *sample = crypt_rn("", hash, &work, sizeof work);
    if (!sample || strcmp(form_of(sample, sample_form), form) != 0)
        return false;
    reader_repeats(reader, &WHOLE_FORMS, form);
    return true;
}

static const char *read_password_hash(struct value value)
{
    static const char EXPECTED[] = "a whole hash, as 'termgate passwd' prints it";

    value.secret = true;
    const char *hash = value_text(value, EXPECTED);
    if (!hash || is_whole_hash(value.reader, hash))
        return hash;
    value_reject(value, EXPECTED, NULL);
    return NULL;
}

/* The room doubles whenever the count is a power of two. */
static void keep_ssh_key(struct reader *reader, struct user_config *user, ssh_key key)
{
    size_t count = user->ssh_key_count;
    bool is_full = (count & (count - 1)) == 0;
    ssh_key *keys =
        is_full ? reader_allocate(reader, MAX_OF(2 * count, 1), sizeof(ssh_key)) : user->ssh_keys;

    if (!keys) {
        ssh_key_free(key);
        return;
    }
    for (size_t i = 0; is_full && i < count; i++)
        keys[i] = user->ssh_keys[i];
    user->ssh_keys = keys;
    keys[user->ssh_key_count++] = key;
}

/* False unless the text is one or more keys. */
static bool take_ssh_keys(struct value item, const char *text, struct user_config *user)
{
    struct public_key_reader reader = {.rest = span_of_text(text)};
    size_t before = user->ssh_key_count;

    for (struct public_key key; public_key_next(&reader, &key);) {
        if (key.key)
            keep_ssh_key(item.reader, user, key.key);
        else if (!key.in_comment)
            return false;
        else
            value_warn(item, "a further key in this string is broken or has options, and is left "
                             "out; give it a string of its own");
        if (key.key && key.too_weak)
            value_warn(item,
                       "an RSA key of under %d bits cannot log in; make a new one with 'ssh-keygen "
                       "-t ed25519'",
                       PUBLIC_KEY_RSA_BITS_MIN);
    }
    return user->ssh_key_count > before;
}

static void read_ssh_keys(struct value list, struct user_config *user)
{
    for (size_t i = 0; i < value_count(list); i++) {
        struct value item = value_item(&list, i);
        const char *text = json_string_value(item.json);

        if (text && take_ssh_keys(item, text, user))
            continue;
        if (text && public_key_cure(text))
            value_fault(item, "%s", public_key_cure(text));
        else
            value_reject(item, PUBLIC_KEY_EXPECTED, NULL);
    }
}

static void read_user(struct value value, struct user_config *user)
{
    struct object object;

    /* What stands in place of the object is most likely a password. */
    value.secret = true;
    if (!object_open(&object, value))
        return;
    object_refuse(&object, "password",
                  "the file holds no passwords; run 'termgate passwd', and give what it prints as "
                  "\"password_hash\"");
    user->password_hash = read_password_hash(object_optional(&object, "password_hash"));
    read_ssh_keys(object_optional(&object, "ssh_keys"), user);
    targets_read(object_optional(&object, "hosts"), &user->targets);
    value_flag(object_optional(&object, "shared"), &user->shared);
    bindings_read(object_optional(&object, "keys"), &user->keys);
    user->has_mouse = value_flag(object_optional(&object, "mouse"), &user->mouse);
    object_close(&object);
}

void users_declare(struct value section)
{
    struct config *config = section.reader->config;
    struct object object;

    section.secret = true;
    if (!object_open(&object, section))
        return;
    config->users =
        reader_allocate(section.reader, json_object_size(section.json), sizeof *config->users);
    for (struct entry entry = {0}; config->users && object_next(&object, &entry);) {
        const char *name = object_claim_name(&object, &entry);

        if (!name)
            return;
        reader_name(section.reader, config->users, name, config->user_count);
        config->users[config->user_count++].name = name;
    }
}

void users_read(struct value section)
{
    struct config *config = section.reader->config;
    struct object object = {.value = section};
    struct entry entry = {0};

    for (size_t i = 0; i < config->user_count && object_next(&object, &entry); i++)
        read_user(entry.value, &config->users[i]);
}

static const char *read_user_name(struct value value)
{
    static const char EXPECTED[] = "the name of one of \"users\"";
    const struct config *config = value.reader->config;
    struct spelling spelling = {.typed = value_text(value, EXPECTED)};

    if (!spelling.typed || config_find_user(config, spelling.typed))
        return spelling.typed;
    for (size_t i = 0; i < config->user_count && !reader_is_full(value.reader); i++)
        spelling_offer(&spelling, config->users[i].name);
    value_reject(value, EXPECTED, spelling.nearest);
    return NULL;
}

const char **users_read_names(struct value list, size_t *count)
{
    const char **names = value_allocate_items(list, sizeof *names, "user");

    for (*count = 0; names && *count < value_count(list); ++*count)
        names[*count] = read_user_name(value_item(&list, *count));
    return names;
}
