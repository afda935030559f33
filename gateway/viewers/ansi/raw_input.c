#include "gateway/viewers/ansi/raw_input.h"

#include "gateway/viewers/ansi/own_keys.h"

/* The host may take a byte at a time, so not all that waits is looked through each time. */
enum { LOOK_AHEAD = 64 };

static struct raw_piece bytes(size_t len)
{
    return (struct raw_piece){RAW_BYTES, len, NULL};
}

/* With `more`, a sequence at the end of `run` is cut short only here. */
static struct raw_piece up_to_bound_key(const struct ansi_viewer *ansi, struct span run, bool more)
{
    struct key_decoder decoder = ansi->input.decoder;
    struct span rest = run;
    size_t plain = 0;
    struct key key;

    key_decoder_reset(&decoder);
    for (; key_decode(&decoder, &rest, &key); plain = run.len - rest.len) {
        const struct binding *binding = own_keys_find(&ansi->viewer, &key);

        if (binding)
            return plain > 0 ? bytes(plain)
                             : (struct raw_piece){RAW_BOUND, run.len - rest.len, binding};
    }
    if (plain > 0)
        return bytes(plain);
    if (more || ansi->input.overdue || key_decode_patience_ms(&decoder) == 0)
        return bytes(run.len);
    return (struct raw_piece){RAW_UNFINISHED, 0, NULL};
}

/* The length of the page's mark, with the click that it may carry: that is for screens and menus.
 */
static size_t page_mark_length(struct span input)
{
    struct span rest = input;

    if (!span_take_prefix(&rest, span_of_text("\033[202~")))
        return 0;
    if (span_take_prefix(&rest, span_of_text("\033[<"))) {
        span_split_at(&rest, 'M');
        span_split(&rest, 1);
    }
    return input.len - rest.len;
}

struct raw_piece raw_input_next(const struct ansi_viewer *ansi, struct span input)
{
    size_t mark = ansi->console.kind == CONSOLE_BROWSER ? page_mark_length(input) : 0;
    struct span rest = input;

    if (ansi->viewer.session->input == SESSION_BINARY)
        return bytes(input.len);
    if (input.data[0] == CTRL_G)
        return (struct raw_piece){RAW_MENU, 1, NULL};
    if (mark > 0)
        return (struct raw_piece){RAW_NOTHING, mark, NULL};
    struct span run = span_split_at(&rest, CTRL_G);

    if (!own_keys_exist(&ansi->viewer))
        return bytes(run.len);
    run = span_split(&run, LOOK_AHEAD);
    return up_to_bound_key(ansi, run, run.len < input.len);
}
