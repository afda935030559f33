#include "gateway/viewers/ansi/prompt.h"

#include <openssl/crypto.h>

static int erase(struct prompt *prompt, int most)
{
    int erased = 0;

    while (prompt->len > 0 && erased < most) {
        erased += (prompt->text[--prompt->len] & 0xC0) != 0x80;
        prompt->text[prompt->len] = '\0';
    }
    return erased;
}

int prompt_edit(struct prompt *prompt, const struct key *key)
{
    struct buf rest = buf_over(prompt->text + prompt->len, PROMPT_SIZE - 1 - prompt->len);

    if (key->code == KEY_BACKSPACE)
        return -erase(prompt, 1);
    if (key_is_ctrl(key, 'u'))
        return -erase(prompt, PROMPT_SIZE);
    if (!key_is_text(key) || !utf8_append(&rest, key->value))
        return 0;
    prompt->len += buf_len(&rest);
    return 1;
}

void prompt_clear(struct prompt *prompt)
{
    OPENSSL_cleanse(prompt, sizeof *prompt);
}
