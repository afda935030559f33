/* The key decoder: the same keys however the bytes are cut, and no control passes for text. */
#include "protocols/ansi/keys.h"

#include "tests/fuzz/fuzz.h"

static struct buf decode(enum key_dialect dialect, struct span input, size_t piece_size)
{
    struct key_decoder decoder = {.dialect = dialect};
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
    enum key_dialect dialect = fuzz_take_setting(&input) % (KEYS_APPLE + 1);
    struct buf whole = decode(dialect, input, SIZE_MAX), dribbled = decode(dialect, input, 1);

    REQUIRE(span_equal(buf_span(&whole), buf_span(&dribbled)));
    buf_clear(&whole);
    buf_clear(&dribbled);
    return 0;
}
