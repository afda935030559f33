/*
 * What the gateway draws on a real 3270. A turn that starts with "l" is a line's output, and any
 * other is a client's answer to Read Buffer. A 3270 takes each screen of lines without a fault, and
 * no host's byte in it becomes an order. An overlay's records keep within their bounds.
 */
#include "protocols/es7922/panel_overlay.h"
#include "protocols/es7922/panel_scroll.h"
#include "protocols/es7922/station.h"
#include "tests/fuzz/fuzz.h"

static struct codepage page;

static void show_lines(struct scroll *scroll, struct station *station, struct span output)
{
    uint8_t storage[PANEL_RECORD_MAX];
    struct buf out = buf_over(storage, sizeof storage), reply = buf_with_cap(READ_REPLY_MAX);
    unsigned back = fuzz_take_setting(&output);

    scroll_write(scroll, output);
    scroll_asks_for_password(scroll);
    panel_begin((struct panel){&out, &page}, true);
    scroll_draw(scroll, (struct panel){&out, &page}, back);
    REQUIRE(!buf_failed(&out) && !station_receive(station, buf_span(&out), &reply));
    REQUIRE(!memchr(storage, ORDER_SF, buf_len(&out)) && station->screen.cursor == 0);
    buf_clear(&reply);
}

/* Nulls make up a whole screen, which a fuzzer would seldom find. */
static void cover(struct span start)
{
    uint8_t storage[PANEL_RECORD_MAX];
    struct buf out = buf_over(storage, sizeof storage);
    struct buf buffer = buf_with_cap(start.len + PANEL_RECORD_MAX), undo = buffer;

    buf_append(&buffer, start);
    buf_fill(&buffer, EBCDIC_NULL, (size_t)PANEL_ROWS * PANEL_COLUMNS);
    if (panel_overlay_is_buffer(buf_span(&buffer))) {
        panel_overlay_draw((struct panel){&out, &page}, buf_span(&buffer), "Closing soon.", &undo);
        REQUIRE(!buf_failed(&out) && !buf_failed(&undo));
    }
    buf_clear(&buffer);
    buf_clear(&undo);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct scroll scroll;
    struct span input = span_of(data, size), turn;
    struct station station;

    if (page.number == 0)
        REQUIRE(codepage_load_ebcdic(&page, "037"));
    REQUIRE(station_init(&station, 2, 37));
    scroll_init(&scroll, &page);
    while (fuzz_take_turn(&input, &turn)) {
        if (span_take_prefix(&turn, span_of_text("l")))
            show_lines(&scroll, &station, turn);
        else
            cover(turn);
        scroll_say(&scroll, "A notice");
    }
    station_release(&station);
    return 0;
}
