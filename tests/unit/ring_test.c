#include "protocols/base/ring.h"
#include "tests/unit/support.h"

enum { SHARES = 5, TEXT_MAX = 1500, MODEL_MAX = 1024 * 1024 };

/* Runs of blanks of every length, among bytes of every value. */
static struct span random_text(uint32_t *seed, uint8_t storage[static TEXT_MAX])
{
    struct buf text = buf_over(storage, random_below(seed, TEXT_MAX));
    uint32_t blankness = 1 + random_below(seed, 200);

    while (buf_room(&text) > 0) {
        size_t run = random_below(seed, 300);

        if (random_below(seed, blankness) == 0)
            buf_fill(&text, ' ', MIN_OF(run, buf_room(&text)));
        else
            buf_append_u8(&text, (uint8_t)random_below(seed, 256));
    }
    return buf_span(&text);
}

TEST(a_run_of_blanks_is_one_byte)
{
    uint8_t storage[16];
    struct buf packed = buf_over(storage, sizeof storage);
    struct span plain = BYTES("A B     \x80\xFF");

    pack(&plain, &packed);
    assert_span_equal(buf_span(&packed), BYTES("A\x80\x42\x84\xFF\x80\xFF\xFF"));
}

TEST(packing_returns_any_bytes_however_it_is_cut)
{
    uint8_t text[TEXT_MAX], small[8], result[TEXT_MAX];

    for (uint32_t round = 1; round <= 300; round++) {
        uint32_t seed = round;
        struct span original = random_text(&seed, text), plain = original;
        struct buf out = buf_over(result, sizeof result);
        struct unpacker unpacker = {0};

        while (plain.len > 0) {
            struct buf packed = buf_over(small, 1 + random_below(&seed, sizeof small));

            pack(&plain, &packed);
            for (struct span rest = buf_span(&packed); rest.len > 0;) {
                struct span piece = span_split(&rest, 1 + random_below(&seed, 3));

                unpack(&unpacker, &piece, &out);
                assert_int_equal(piece.len, 0);
            }
        }
        assert_span_equal(buf_span(&out), original);
    }
}

static void take_and_compare(struct ring *ring, struct ring_share *share, struct buf *model,
                             size_t most)
{
    struct buf out = buf_with_cap(most);
    struct span expected = buf_span(model);

    ring_take(ring, share, &out);
    assert_span_equal(buf_span(&out), span_split(&expected, most));
    buf_consume(model, most);
    buf_clear(&out);
}

/* Returns whether a write was rolled back. */
static bool act(uint32_t *seed, struct ring *ring, struct ring_share *share, struct buf *model)
{
    uint8_t storage[TEXT_MAX];
    struct span text = random_text(seed, storage), rest = text;
    size_t room = ring_room(ring, share), used = ring_used(ring);
    uint32_t action = random_below(seed, 100);

    if (action < 30 && !ring_put_whole(ring, share, text)) {
        assert_true(text.len > room && ring_used(ring) == used && ring_room(ring, share) == room);
        return true;
    }
    if (action < 30) {
        buf_append(model, text);
    } else if (action < 45) {
        ring_put(ring, share, &rest);
        assert_true(text.len - rest.len >= MIN_OF(room, text.len));
        buf_append(model, span_of(text.data, text.len - rest.len));
    } else if (action < 97) {
        take_and_compare(ring, share, model, 1 + random_below(seed, 2 * TEXT_MAX));
    } else if (action < 99) {
        ring_discard(ring, share);
        buf_clear(model);
    } else {
        assert_true(ring_configure(ring, RING_MIN + random_below(seed, 2 * RING_MIN), SHARES));
    }
    return false;
}

TEST(the_ring_returns_any_bytes_across_wrap_around_roll_back_and_resizing)
{
    unsigned rolled_back = 0;

    for (uint32_t round = 1; round <= 10; round++) {
        struct ring ring = {0};
        struct ring_share shares[SHARES] = {0};
        struct buf models[SHARES];
        uint32_t seed = round;

        assert_true(ring_configure(&ring, RING_MIN, SHARES));
        for (size_t i = 0; i < SHARES; i++)
            models[i] = buf_with_cap(MODEL_MAX);
        for (int step = 0; step < 600; step++) {
            size_t i = random_below(&seed, SHARES);

            rolled_back += act(&seed, &ring, &shares[i], &models[i]);
            assert_int_equal(ring_share_is_empty(&shares[i]), buf_len(&models[i]) == 0);
        }
        for (size_t i = 0; i < SHARES; i++)
            take_and_compare(&ring, &shares[i], &models[i], MODEL_MAX);
        assert_int_equal(ring_used(&ring), 0);
        ring_release(&ring);
    }
    assert_true(rolled_back > 100);
}

TEST(fifteen_full_shares_leave_the_sixteenth_its_room)
{
    static const uint8_t BLOCK[8192];
    struct ring ring = {0};
    struct ring_share shares[16] = {0};

    assert_true(ring_configure(&ring, 65536, COUNT_OF(shares)));
    for (size_t i = 0; i < COUNT_OF(shares); i++) {
        struct span block = span_of(BLOCK, sizeof BLOCK);

        ring_put(&ring, &shares[i], &block);
        assert_in_range(sizeof BLOCK - block.len, 4096 - RING_CELL, 4096);
    }
    ring_release(&ring);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_of_blanks_is_one_byte),
        cmocka_unit_test(packing_returns_any_bytes_however_it_is_cut),
        cmocka_unit_test(the_ring_returns_any_bytes_across_wrap_around_roll_back_and_resizing),
        cmocka_unit_test(fifteen_full_shares_leave_the_sixteenth_its_room),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
