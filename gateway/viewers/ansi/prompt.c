#include "gateway/viewers/ansi/prompt.h"

#include <openssl/crypto.h>

static bool starts_character(char byte)
{
    return (byte & 0xC0) != 0x80;
}

static size_t characters_in(const char *text, size_t len)
{
    size_t count = 0;

    while (len > 0)
        count += starts_character(text[--len]);
    return count;
}

static bool erase(struct prompt *prompt, size_t most)
{
    size_t erased = 0;

    while (prompt->len > 0 && erased < most) {
        erased += starts_character(prompt->text[--prompt->len]);
        prompt->text[prompt->len] = '\0';
    }
    prompt->kept = MIN_OF(prompt->kept, prompt->len);
    return erased > 0;
}

bool prompt_edit(struct prompt *prompt, const struct key *key)
{
    struct buf rest = buf_over(prompt->text + prompt->len, PROMPT_SIZE - 1 - prompt->len);

    if (key->code == KEY_BACKSPACE || key->code == KEY_LEFT)
        return erase(prompt, 1);
    if (key_is_ctrl(key, 'u'))
        return erase(prompt, PROMPT_SIZE);
    if (!key_is_text(key) || !utf8_append(&rest, key->value))
        return false;
    prompt->len += buf_len(&rest);
    return true;
}

void prompt_echo(struct prompt *prompt, struct buf *out)
{
    for (size_t kept = characters_in(prompt->text, prompt->kept); prompt->echoed > kept;
         prompt->echoed--)
        buf_append_text(out, "\b \b");
    buf_append_text(out, prompt->text + prompt->kept);
    prompt->echoed = characters_in(prompt->text, prompt->len);
    prompt->kept = prompt->len;
}

void prompt_forget_echo(struct prompt *prompt)
{
    prompt->echoed = prompt->kept = 0;
}

void prompt_erase(struct prompt *prompt)
{
    erase(prompt, PROMPT_SIZE);
}

void prompt_clear(struct prompt *prompt)
{
    OPENSSL_cleanse(prompt, sizeof *prompt);
}
