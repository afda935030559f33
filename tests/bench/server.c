/*
 * bench_server PORT         a bare libuv echo server
 * bench_server PORT FILE    a TN3270 host that answers each record with the next of FILE's
 *
 * FILE holds the records as they go on the wire, all of one length.
 */
#include <uv.h>

#include "protocols/base/span.h"
#include "tests/bench/bench.h"

enum { IAC = 0xFF, SE = 0xF0, EOR = 0xEF };

struct line {
    uv_tcp_t socket;
    size_t next;
    bool after_iac;
};

static uint8_t records[256 * 1024];
static size_t records_len, record_len;

static void say(struct line *line, const void *bytes, size_t len)
{
    uv_buf_t buffer = uv_buf_init((char *)bytes, (unsigned)len);

    uv_try_write((uv_stream_t *)&line->socket, &buffer, 1);
}

static void say_next_record(struct line *line)
{
    say(line, records + line->next, record_len);
    line->next = (line->next + record_len) % records_len;
}

/* The only subnegotiation that a terminal sends is its type, and the rest can follow unanswered. */
static void play_host(struct line *line, struct span input)
{
    static const char OPTIONS[] = "\xFF\xFD\x19\xFF\xFB\x19\xFF\xFD\x00\xFF\xFB\x00";
    uint8_t byte;

    while (span_take_u8(&input, &byte)) {
        if (line->after_iac && byte == SE)
            say(line, OPTIONS, sizeof OPTIONS - 1);
        if (line->after_iac && (byte == SE || byte == EOR))
            say_next_record(line);
        line->after_iac = !line->after_iac && byte == IAC;
    }
}

static void on_alloc(uv_handle_t *handle UNUSED, size_t size UNUSED, uv_buf_t *buffer)
{
    static char storage[64 * 1024];

    *buffer = uv_buf_init(storage, sizeof storage);
}

static void on_closed(uv_handle_t *handle)
{
    free(handle);
}

static void on_read(uv_stream_t *stream, ssize_t len, const uv_buf_t *buffer)
{
    if (len < 0)
        uv_close((uv_handle_t *)stream, on_closed);
    else if (records_len > 0)
        play_host((struct line *)stream, span_of(buffer->base, (size_t)len));
    else if (len > 0)
        say((struct line *)stream, buffer->base, (size_t)len);
}

static void on_connection(uv_stream_t *listener, int status UNUSED)
{
    static const char ASK_TYPE[] = "\xFF\xFD\x18\xFF\xFA\x18\x01\xFF\xF0";
    struct line *line = calloc(1, sizeof *line);

    NEED(line && uv_tcp_init(listener->loop, &line->socket) == 0 &&
         uv_accept(listener, (uv_stream_t *)&line->socket) == 0);
    uv_tcp_nodelay(&line->socket, 1);
    uv_read_start((uv_stream_t *)&line->socket, on_alloc, on_read);
    if (records_len > 0)
        say(line, ASK_TYPE, sizeof ASK_TYPE - 1);
}

static void load_records(const char *path)
{
    FILE *file = fopen(path, "rb");

    NEED(file != NULL);
    records_len = fread(records, 1, sizeof records, file);
    fclose(file);

    struct span all = span_of(records, records_len);
    record_len = span_split_at(&all, IAC).len + 2;
    NEED(records_len % record_len == 0);
}

int main(int argc, char **argv)
{
    uv_tcp_t listener;

    NEED(argc >= 2);
    union address address = bench_loopback(argv[1]);
    if (argc > 2)
        load_records(argv[2]);
    signal(SIGPIPE, SIG_IGN);
    NEED(uv_tcp_init(uv_default_loop(), &listener) == 0 &&
         uv_tcp_bind(&listener, &address.any, 0) == 0 &&
         uv_listen((uv_stream_t *)&listener, 1024, on_connection) == 0);
    return uv_run(uv_default_loop(), UV_RUN_DEFAULT);
}
