/* The key decoder: the same keys however the bytes are cut, and no control passes for text. */
#include "protocols/ansi/keys.h"

#include "tests/fuzz/fuzz.h"

static const struct key_sequence OWN[] = {
    {"\001@\r", 3, {.code = KEY_FUNCTION, .value = 1}},
    {"\033?t", 3, {.code = KEY_FUNCTION, .value = 5}},
    {"\033[224z", 6, {.code = KEY_FUNCTION, .value = 2}},
    {"\n", 1, {.code = KEY_DOWN}},
};

static struct buf decode(unsigned setting, struct span input, size_t piece_size)
{
    struct key_decoder decoder = {.dialect = setting % (KEYS_APPLE + 1),
                                  .table = {OWN, setting & 4 ? COUNT_OF(OWN) : 0},
                                  .escape_digits = setting & 8};
    struct buf keys = buf_with_cap(SIZE_MAX);
    struct key key;

    while (input.len > 0) {
        struct span piece = span_split(&input, piece_size);

        while (key_decode(&decoder, &piece, &key)) {
            REQUIRE(!key_is_text(&key) || !unicode_is_control(key.value));
            REQUIRE(!key.pasted || key.modifiers == 0);
            buf_printf(&keys, "%u %u %u %d,", key.code, key.value, key.modifiers, key.pasted);
        }
    }
    key_decode_timeout(&decoder, &key);
    return keys;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span input = span_of(data, size);
    unsigned setting = fuzz_take_setting(&input);
    struct buf whole = decode(setting, input, SIZE_MAX), dribbled = decode(setting, input, 1);

    REQUIRE(span_equal(buf_span(&whole), buf_span(&dribbled)));
    buf_clear(&whole);
    buf_clear(&dribbled);
    return 0;
}
