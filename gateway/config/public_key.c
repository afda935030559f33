#include "gateway/config/public_key.h"

#include <openssl/evp.h>
#include <stdio.h>

#include "protocols/base/utf8.h"

/* A key starts with the length of its type's name, whose high bytes are zero. */
static const char KEY_START[] = "AAAA";

enum { KEY_WORD_MIN = 32 };

static bool starts_with(struct span text, const char *start)
{
    return span_take_prefix(&text, span_of_text(start));
}

static bool is_blank(uint32_t code)
{
    return code == ' ' || code == '\t' || code == '\r' || code == 0xA0 || code == 0x202F ||
           (code >= 0x2000 && code <= 0x200B) || code == 0xFEFF;
}

static void skip(struct span *text, bool blanks)
{
    struct span next = *text;

    for (uint32_t code; utf8_take(&next, &code) && code != '\n' && is_blank(code) == blanks;)
        *text = next;
}

/* Empty at the end of the line. */
static struct span take_word(struct span *text)
{
    skip(text, true);
    struct span start = *text;
    skip(text, false);
    return span_split(&start, start.len - text->len);
}

static struct span take_word_of_any_line(struct span *text)
{
    struct span word = take_word(text);

    while (word.len == 0 && span_split(text, 1).len > 0)
        word = take_word(text);
    return word;
}

/* RFC 4251, section 5. */
static struct span take_string(struct span *blob)
{
    uint16_t high = 1, low = 0;

    span_take_u16(blob, &high);
    span_take_u16(blob, &low);
    return span_split(blob, high == 0 ? low : 0);
}

static size_t rsa_bits(struct span blob)
{
    take_string(&blob);
    struct span modulus = take_string(&blob);
    uint8_t first = 0;

    while (first == 0 && span_take_u8(&modulus, &first))
        continue;
    size_t bits = 8 * modulus.len;
    for (; first; first >>= 1)
        bits++;
    return bits;
}

/* libssh believes the type that it is told. A key starts with its own: RFC 4253, section 6.6. */
static void import(struct public_key *key, struct span claimed_type)
{
    uint8_t bytes[PUBLIC_KEY_TEXT_SIZE];
    int len = EVP_DecodeBlock(bytes, (const uint8_t *)key->base64, (int)strlen(key->base64));
    struct span blob = span_of(bytes, (size_t)MAX_OF(len, 0)), name = take_string(&blob);

    snprintf(key->type, sizeof key->type, "%.*s", (int)name.len, (const char *)name.data);
    enum ssh_keytypes_e type = ssh_key_type_from_name(key->type);
    if (type == SSH_KEYTYPE_UNKNOWN || type == SSH_KEYTYPE_DSS || strstr(key->type, "-cert-") ||
        (claimed_type.len > 0 && !span_equal(claimed_type, name)))
        return;
    if (ssh_pki_import_pubkey_base64(key->base64, type, &key->key) != SSH_OK)
        key->key = NULL;
    key->too_weak = type == SSH_KEYTYPE_RSA && rsa_bits(blob) < PUBLIC_KEY_RSA_BITS_MIN;
}

static void append_base64(struct public_key *key, struct span word)
{
    size_t len = strlen(key->base64);

    if (word.len > 0)
        snprintf(key->base64 + len, sizeof key->base64 - len, "%.*s", (int)word.len,
                 (const char *)word.data);
}

static bool looks_like_key(struct span word)
{
    return word.len >= KEY_WORD_MIN && starts_with(word, KEY_START);
}

/* By words and not by lines, since pasting may have joined those. Headers are passed over. */
static void take_block(struct span *text, struct public_key *key)
{
    struct span word = take_word_of_any_line(text);

    for (; word.len > 0; word = take_word_of_any_line(text)) {
        if (key->base64[0] && starts_with(word, "----"))
            break;
        if (key->base64[0] || looks_like_key(word))
            append_base64(key, word);
    }
    do
        word = take_word(text);
    while (word.len > 0 && !starts_with(word, "----"));
    import(key, span_of_text(""));
}

/* Options, as in `from="..." ssh-ed25519 ...`, would not be honoured. */
static bool is_option(struct span word)
{
    return memchr(word.data, '"', word.len) || starts_with(word, "no-") ||
           starts_with(word, "restrict") || starts_with(word, "cert-authority") ||
           starts_with(word, "verify-required");
}

/* The comment ends with the line, or at a key that was joined to it. */
static void take_comment(struct public_key_reader *reader, struct public_key *key)
{
    skip(&reader->rest, true);
    struct span start = reader->rest, next = start;

    reader->in_line = reader->after_option = false;
    for (struct span word = take_word(&next); word.len > 0; word = take_word(&next)) {
        reader->in_line = looks_like_key(word);
        if (reader->in_line)
            return;
        reader->after_option |= is_option(word);
        reader->rest = next;
    }
    key->comment = span_split(&start, start.len - reader->rest.len);
}

/* Takes the first word of the next line that is neither empty nor a remark. */
static struct span take_first_word(struct span *text)
{
    struct span word = take_word_of_any_line(text);

    while (starts_with(word, "#")) {
        span_split_at(text, '\n');
        word = take_word_of_any_line(text);
    }
    return word;
}

bool public_key_next(struct public_key_reader *reader, struct public_key *key)
{
    struct span type = reader->in_line ? span_of_text("") : take_first_word(&reader->rest);

    *key = (struct public_key){.in_comment = reader->in_line, .comment = span_of_text("")};
    if (!reader->in_line && type.len == 0)
        return false;
    if (span_equal(type, span_of_text("----"))) {
        take_block(&reader->rest, key);
        return true;
    }
    append_base64(key, take_word(&reader->rest));
    if (!reader->in_line || !reader->after_option)
        import(key, type);
    if (key->key || key->in_comment)
        take_comment(reader, key);
    else
        span_split_at(&reader->rest, '\n');
    return true;
}

const char *public_key_cure(const char *text)
{
    if (strstr(text, "PRIVATE KEY"))
        return "this is a private key; give its .pub file, which 'ssh-keygen -y -f FILE' prints";
    if (strstr(text, "PuTTY-User-Key-File"))
        return "this is a private key; load it in PuTTYgen, and give what 'Save public key' writes";
    if (strstr(text, "-----BEGIN") && strstr(text, "PUBLIC KEY-----"))
        return "this key is in PEM form; give what 'ssh-keygen -i -m PKCS8 -f FILE' prints";
    return NULL;
}
