#include "gateway/clients/web/response.h"

#include <stdio.h>

#include "gateway/clients/listener.h"
#include "gateway/clients/web/files.h"
#include "gateway/clients/web/trust.h"

enum { HEAD_MAX = 64 * 1024, ETAG_SIZE = TRUST_PREFIX_SIZE + 64, METRICS_MAX = 4 * 1024 * 1024 };

#define PLAIN_TEXT "text/plain; charset=utf-8"

#define POLICY                                                                                     \
    "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self'; "   \
    "connect-src 'self'; base-uri 'self'; form-action 'none'; require-trusted-types-for 'script'"

#define ASK_AGAIN "no-cache"
#define KEEP_FOR_A_YEAR "max-age=31536000, immutable"

static const char *reason_phrase(enum http_status status)
{
    switch (status) {
    case HTTP_OK:
        return "OK";
    case HTTP_NOT_MODIFIED:
        return "Not Modified";
    case HTTP_BAD_REQUEST:
        return "Bad Request";
    case HTTP_FORBIDDEN:
        return "Forbidden";
    case HTTP_NOT_FOUND:
        return "Not Found";
    case HTTP_METHOD_NOT_ALLOWED:
        return "Method Not Allowed";
    case HTTP_HEADER_FIELDS_TOO_LARGE:
        return "Request Header Fields Too Large";
    case HTTP_SERVICE_UNAVAILABLE:
        return "Service Unavailable";
    }
    return "";
}

static const char *media_type(const char *name)
{
    static const char *const TYPES[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".svg", "image/svg+xml"},
        {".woff2", "font/woff2"},
    };
    const char *extension = strrchr(name, '.');

    for (size_t i = 0; extension && i < COUNT_OF(TYPES); i++)
        if (strcmp(extension, TYPES[i][0]) == 0)
            return TYPES[i][1];
    return PLAIN_TEXT;
}

/* Headers may follow, and then end_head(). */
static void begin_head(struct response *response, enum http_status status, const char *type,
                       struct span body)
{
    response->head = buf_with_cap(HEAD_MAX);
    response->body = status == HTTP_NOT_MODIFIED ? span_of(NULL, 0) : body;
    buf_printf(&response->head, "HTTP/1.1 %d %s\r\nContent-Type: %s\r\nContent-Length: %zu\r\n",
               (int)status, reason_phrase(status), type, body.len);
    if (status == HTTP_METHOD_NOT_ALLOWED)
        buf_append_text(&response->head, "Allow: GET, HEAD\r\n");
}

/* With a `listener`, its sites may frame the answer. Without memory, nothing is sent. */
static void end_head(struct response *response, const char *caching,
                     const struct listener_config *listener)
{
    struct buf *head = &response->head;
    size_t ancestors = listener ? listener->frame_ancestor_count : 0;

    buf_append_text(head, "Content-Security-Policy: " POLICY "; frame-ancestors");
    for (size_t i = 0; i < ancestors; i++)
        buf_printf(head, " %s", listener->frame_ancestors[i]);
    buf_printf(head,
               "%s\r\nX-Content-Type-Options: nosniff\r\nReferrer-Policy: no-referrer\r\n"
               "Cache-Control: %s\r\n%s\r\n",
               ancestors ? "" : " 'none'", caching,
               response->keep_alive ? "" : "Connection: close\r\n");
    if (buf_failed(head))
        response_clear(response);
}

static void respond(struct response *response, enum http_status status, const char *type,
                    struct span body)
{
    begin_head(response, status, type, body);
    end_head(response, ASK_AGAIN, NULL);
}

void response_refuse(struct response *response, enum http_status status, const char *text)
{
    respond(response, status, PLAIN_TEXT, span_of_text(text));
}

bool response_has_page(void)
{
    return web_files[0].name != NULL;
}

static const struct web_file *file_named(struct span name)
{
    for (const struct web_file *file = web_files; file->name; file++)
        if (span_equal(name, span_of_text(file->name)))
            return file;
    return NULL;
}

/* `variant` is what else the body depends on, beside the build. */
static void begin_file(struct response *response, const struct request *request, const char *name,
                       const char *variant, struct span body)
{
    char etag[ETAG_SIZE], known[2 * ETAG_SIZE];

    snprintf(etag, sizeof etag, "\"%s%s\"", web_version, variant);
    request_header(request, "If-None-Match", known, sizeof known);
    response->keep_alive = request->keep_alive;
    begin_head(response, strstr(known, etag) ? HTTP_NOT_MODIFIED : HTTP_OK, media_type(name), body);
    buf_printf(&response->head, "ETag: %s\r\n", etag);
}

static void answer_with_file(struct response *response, const struct request *request,
                             const struct web_file *file, const char *caching)
{
    const char *coding = "";
    struct span body = file->plain;

    if (file->brotli.len > 0 && request_lists(request, "Accept-Encoding", "br")) {
        coding = "br";
        body = file->brotli;
    } else if (file->gzip.len > 0 && request_lists(request, "Accept-Encoding", "gzip")) {
        coding = "gzip";
        body = file->gzip;
    }
    begin_file(response, request, file->name, coding, body);
    if (*coding)
        buf_printf(&response->head, "Content-Encoding: %s\r\n", coding);
    buf_append_text(&response->head, "Vary: Accept-Encoding\r\n");
    end_head(response, caching, NULL);
}

/*
 * A proxy asks for the same path whether or not the browser's address ends in a slash. So there can
 * be no redirection, and the page is told its base instead.
 */
static bool add_base(struct buf *out, struct span page, const char *prefix)
{
    *out = buf_with_cap(page.len + 2 * (size_t)TRUST_PREFIX_SIZE);
    while (page.len > 0 && !span_take_prefix(&page, span_of_text("<head>")))
        buf_append(out, span_split(&page, 1));
    buf_printf(out, "<head><base href=\"%s/\">", prefix);
    return buf_append(out, page) && !buf_failed(out);
}

static void answer_with_page(struct response *response, const struct request *request,
                             const struct listener_config *listener, const union address *peer)
{
    struct span page = file_named(span_of_text("index.html"))->plain;
    char prefix[TRUST_PREFIX_SIZE];

    if (*trust_prefix(request, listener, peer, prefix) && add_base(&response->made, page, prefix))
        page = buf_span(&response->made);
    begin_file(response, request, "index.html", prefix, page);
    buf_append_text(&response->head, "Vary: X-Forwarded-Prefix\r\n");
    end_head(response, ASK_AGAIN, listener);
}

/* What is in the version's folder never changes, so a second load asks for the page alone. */
static void answer_with_path(struct response *response, const struct request *request)
{
    struct span name = request->path;
    bool versioned = span_take_prefix(&name, span_of_text(web_version)) &&
                     span_take_prefix(&name, span_of_text("/"));
    const struct web_file *file = file_named(versioned ? name : request->path);

    if (file)
        answer_with_file(response, request, file, versioned ? KEEP_FOR_A_YEAR : ASK_AGAIN);
    else
        response_refuse(response, HTTP_NOT_FOUND, "There is nothing here.\n");
}

#define METRICS_MEDIA_TYPE "text/plain; version=0.0.4; charset=utf-8"

static void answer_with_metrics(struct response *response)
{
    response->made = buf_with_cap(METRICS_MAX);
    if (listeners_append_metrics(&response->made))
        respond(response, HTTP_OK, METRICS_MEDIA_TYPE, buf_span(&response->made));
    else
        response_refuse(response, HTTP_SERVICE_UNAVAILABLE, "The gateway is out of memory.\n");
}

void response_answer(struct response *response, const struct request *request,
                     const struct listener_config *listener, const union address *peer)
{
    if (request->method == METHOD_OTHER)
        response_refuse(response, HTTP_METHOD_NOT_ALLOWED, "Only GET and HEAD are served.\n");
    else if (request_is_for(request, "healthz"))
        respond(response, HTTP_OK, PLAIN_TEXT, span_of_text("ok\n"));
    else if (request_is_for(request, "metrics") && listener->metrics)
        answer_with_metrics(response);
    else if (!response_has_page())
        response_refuse(response, HTTP_NOT_FOUND, "This termgate was built without the page.\n");
    else if (request_is_for(request, "") || request_is_for(request, "index.html"))
        answer_with_page(response, request, listener, peer);
    else
        answer_with_path(response, request);
    if (request->method == METHOD_HEAD)
        response->body.len = 0;
}

void response_clear(struct response *response)
{
    buf_clear(&response->head);
    buf_clear(&response->made);
    *response = (struct response){0};
}
