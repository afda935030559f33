/*
 * Mode 4A. From a host: every reply is a good frame, and no text becomes a control. From a file: a
 * deck that loads goes out in blocks that are good frames.
 */
#include "protocols/base/ring.h"
#include "protocols/mode4a/deck.h"
#include "protocols/mode4a/site.h"
#include "protocols/mode4a/text.h"
#include "tests/fuzz/fuzz.h"

static void require_good(enum mode4a_dialect dialect, struct mode4a_frame frame)
{
    uint8_t storage[MODE4A_FRAME_MAX];
    struct buf out = buf_over(storage, sizeof storage);
    struct mode4a_receiver receiver = {.dialect = dialect};
    struct mode4a_frame back;

    mode4a_encode(dialect, &frame, &out);
    struct span wire = buf_span(&out);
    REQUIRE(!buf_failed(&out) && mode4a_receive(&receiver, &wire, &back) && !back.damaged);
    REQUIRE(back.code == frame.code && span_equal(back.data, frame.data));
}

static void show(enum mode4a_dialect dialect, const struct mode4a_frame *write)
{
    struct buf script = buf_with_cap(MODE4A_SCRIPT_MAX), out = buf_with_cap(MODE4A_SCRIPT_MAX);
    struct ring ring = {0};

    mode4a_decode(dialect, write, &(bool){false}, &script);
    REQUIRE(ring_configure(&ring, RING_MIN, MODE4A_SITES));
    REQUIRE(ring_put_whole(&ring, &(struct ring_share){0}, buf_span(&script)) ||
            write->data.len > MODE4A_DATA_MAX);
    mode4a_render(buf_span(&script), MODE4A_PAPER, true, &out);
    REQUIRE(!buf_failed(&script) && !buf_failed(&out));

    struct span text = buf_span(&out);
    for (uint8_t byte; span_take_u8(&text, &byte);)
        REQUIRE(byte == '\n' || (byte >= ' ' && byte <= '~'));

    struct buf printed = buf_with_cap(MODE4A_PRINT_GROWTH * buf_len(&out));
    mode4a_print(&(struct mode4a_carriage){0}, dialect, buf_span(&out), &printed);
    REQUIRE(!buf_failed(&printed));
    buf_clear(&printed);
    ring_release(&ring);
    buf_clear(&script);
    buf_clear(&out);
}

static void hear(enum mode4a_dialect dialect, struct span input)
{
    struct mode4a_receiver receiver = {.dialect = dialect};
    struct mode4a_frame frame;
    struct mode4a_site site;

    mode4a_site_init(&site, MODE4A_FIRST_SITE);
    site.dialect = dialect;
    while (mode4a_receive(&receiver, &input, &frame)) {
        struct site_verdict verdict = mode4a_site_hear(&site, &frame);

        if (verdict.task == SITE_WRITTEN) {
            show(dialect, &frame);
            require_good(dialect, mode4a_site_receive(&site, &frame, input.len % 2));
        } else if (verdict.task == SITE_POLLED) {
            require_good(dialect, mode4a_site_send(&site, span_of_text("AB"), MODE4A_E1));
        } else if (verdict.task == SITE_REPLY) {
            require_good(dialect, verdict.reply);
        }
    }
}

static void read_deck(enum mode4a_dialect dialect, struct span file)
{
    struct mode4a_frame read = {MODE4A_FIRST_SITE, MODE4A_STATION, MODE4A_READ,
                                .e_code = MODE4A_E3};
    struct buf cards = buf_with_cap(DECK_FILE_MAX);
    char fault[DECK_FAULT_SIZE];
    bool loaded = deck_load(dialect, file, &cards, fault);

    REQUIRE(loaded == !fault[0]);
    for (struct span rest = buf_span(&cards); loaded && read.e_code == MODE4A_E3;) {
        uint8_t storage[MODE4A_DATA_MAX];
        struct buf data = buf_over(storage, sizeof storage);

        read.e_code = deck_take_block(dialect, &rest, &data);
        read.data = buf_span(&data);
        REQUIRE(!buf_failed(&data));
        require_good(dialect, read);
    }
    buf_clear(&cards);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span input = span_of(data, size);
    uint8_t setting = fuzz_take_setting(&input);

    (setting & 2 ? read_deck : hear)(setting & 1 ? MODE4A_EI200 : MODE4A_INTERCOM, input);
    return 0;
}
