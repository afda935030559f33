#include <crypt.h>
#include <ctype.h>
#include <openssl/evp.h>
#include <stdio.h>

#include "gateway/config/bindings.h"
#include "gateway/config/sections.h"
#include "gateway/config/spelling.h"

enum { KEY_TEXT_SIZE = 4096 };

/* The length of the method and its cost, such as `$y$j9T`: all before the last two `$`. */
static size_t method_length(const char *hash)
{
    size_t len = (size_t)(strrchr(hash, '$') - hash);

    while (len > 0 && hash[--len] != '$')
        continue;
    return len;
}

static bool has_same_form(const char *a, const char *b)
{
    return strlen(a) == strlen(b) && strrchr(a, '$') - a == strrchr(b, '$') - b &&
           strncmp(a, b, method_length(a) + 1) == 0;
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
static bool is_whole_hash(const struct config *config, const char *hash)
{
    struct crypt_data work = {0};

    if (hash[0] != '$' || !ends_in_base64(hash) || crypt_checksalt(hash) == CRYPT_SALT_INVALID)
        return false;
    for (size_t i = 0; i < config->user_count; i++)
        if (config->users[i].password_hash && has_same_form(config->users[i].password_hash, hash))
            return true;
    const char *sample = crypt_rn("", hash, &work, sizeof work);
    return sample && has_same_form(sample, hash);
}

static const char *read_password_hash(struct value value)
{
    static const char EXPECTED[] = "a whole hash, as 'termgate passwd' prints it";

    value.secret = true;
    const char *hash = value_text(value, EXPECTED);
    if (!hash || is_whole_hash(value.reader->config, hash))
        return hash;
    value_reject(value, EXPECTED, NULL);
    return NULL;
}

/* libssh believes the type that it is told. A key starts with its own: RFC 4253, section 6.6. */
static bool is_of_type(const char *base64, const char *type_name)
{
    uint8_t bytes[KEY_TEXT_SIZE];
    int len = EVP_DecodeBlock(bytes, (const uint8_t *)base64, (int)strlen(base64));
    struct span blob = span_of(bytes, (size_t)MAX_OF(len, 0));
    uint16_t high, low;

    return span_take_u16(&blob, &high) && span_take_u16(&blob, &low) && high == 0 &&
           span_equal(span_split(&blob, low), span_of_text(type_name));
}

/* Options, as in `from="..." ssh-ed25519 ...`, would not be honoured, so they do not parse. */
static ssh_key parse_ssh_key(const char *line)
{
    char type_name[64], base64[KEY_TEXT_SIZE];
    ssh_key key = NULL;

    if (sscanf(line, "%63s %4095s", type_name, base64) != 2 || strstr(type_name, "-cert-") ||
        !is_of_type(base64, type_name))
        return NULL;
    enum ssh_keytypes_e type = ssh_key_type_from_name(type_name);
    if (type == SSH_KEYTYPE_UNKNOWN || type == SSH_KEYTYPE_DSS)
        return NULL;
    return ssh_pki_import_pubkey_base64(base64, type, &key) == SSH_OK ? key : NULL;
}

static void read_ssh_keys(struct value list, struct user_config *user)
{
    static const char EXPECTED[] = "the line of an Ed25519, ECDSA or RSA .pub file, such as "
                                   "\"ssh-ed25519 AAAA... comment\", whole and without options";

    user->ssh_keys = reader_allocate(list.reader, value_count(list), sizeof(ssh_key));
    for (size_t i = 0; user->ssh_keys && i < value_count(list); i++) {
        struct value item = value_item(&list, i);
        const char *line = value_text(item, EXPECTED);
        ssh_key key = line ? parse_ssh_key(line) : NULL;

        if (key)
            user->ssh_keys[user->ssh_key_count++] = key;
        else if (line)
            value_reject(item, EXPECTED, NULL);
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
