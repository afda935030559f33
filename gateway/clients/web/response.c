#include "gateway/clients/web/response.h"

#include "gateway/clients/listener.h"
#include "gateway/clients/web/files.h"

enum { HEAD_MAX = 1024, METRICS_MAX = 4 * 1024 * 1024 };

#define PLAIN_TEXT "text/plain; charset=utf-8"

#define SAFEGUARDS                                                                                 \
    "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; "           \
    "font-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "   \
    "frame-ancestors 'none'; require-trusted-types-for 'script'\r\n"                               \
    "X-Content-Type-Options: nosniff\r\n"                                                          \
    "Referrer-Policy: no-referrer\r\n"

static const char *reason_phrase(enum http_status status)
{
    switch (status) {
    case HTTP_OK:
        return "OK";
    case HTTP_NOT_MODIFIED:
        return "Not Modified";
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

/* `etag` may be NULL. Without memory for the head, nothing is sent. */
static void respond(struct response *response, enum http_status status, const char *type,
                    const char *etag, struct span body)
{
    struct buf *head = &response->head;

    *head = buf_with_cap(HEAD_MAX);
    buf_printf(head, "HTTP/1.1 %d %s\r\nContent-Type: %s\r\nContent-Length: %zu\r\n", (int)status,
               reason_phrase(status), type, body.len);
    if (etag)
        buf_printf(head, "ETag: %s\r\n", etag);
    if (status == HTTP_METHOD_NOT_ALLOWED)
        buf_append_text(head, "Allow: GET, HEAD\r\n");
    buf_append_text(head, SAFEGUARDS "Cache-Control: no-cache\r\nConnection: close\r\n\r\n");
    if (buf_failed(head))
        buf_clear(head);
    else if (status != HTTP_NOT_MODIFIED)
        response->body = body;
}

void response_refuse(struct response *response, enum http_status status, const char *text)
{
    respond(response, status, PLAIN_TEXT, NULL, span_of_text(text));
}

static bool has_page(void)
{
    return web_files[0].name != NULL;
}

bool response_is_terminal(const struct request *request)
{
    return has_page() && request->websocket && strcmp(request->path, "/terminal") == 0;
}

static const struct web_file *file_at(const char *path)
{
    if (strcmp(path, "/") == 0)
        path = "/index.html";
    for (const struct web_file *file = web_files; file->name && path[0] == '/'; file++)
        if (strcmp(path + 1, file->name) == 0)
            return file;
    return NULL;
}

static void answer_with_file(struct response *response, const struct request *request)
{
    const struct web_file *file = file_at(request->path);

    if (file)
        respond(response, strstr(request->if_none_match, file->etag) ? HTTP_NOT_MODIFIED : HTTP_OK,
                media_type(file->name), file->etag, file->content);
    else
        response_refuse(response, HTTP_NOT_FOUND,
                        has_page() ? "There is nothing here.\n"
                                   : "This termgate was built without the page.\n");
}

#define METRICS_MEDIA_TYPE "text/plain; version=0.0.4; charset=utf-8"

static void answer_with_metrics(struct response *response)
{
    response->made = buf_with_cap(METRICS_MAX);
    if (listeners_append_metrics(&response->made))
        respond(response, HTTP_OK, METRICS_MEDIA_TYPE, NULL, buf_span(&response->made));
    else
        response_refuse(response, HTTP_SERVICE_UNAVAILABLE, "The gateway is out of memory.\n");
}

void response_answer(struct response *response, const struct request *request,
                     const struct listener_config *listener)
{
    if (request->method == METHOD_OTHER)
        response_refuse(response, HTTP_METHOD_NOT_ALLOWED, "Only GET and HEAD are served.\n");
    else if (strcmp(request->path, "/healthz") == 0)
        respond(response, HTTP_OK, PLAIN_TEXT, NULL, span_of_text("ok\n"));
    else if (strcmp(request->path, "/metrics") == 0 && listener->metrics)
        answer_with_metrics(response);
    else
        answer_with_file(response, request);
    if (request->method == METHOD_HEAD)
        response->body.len = 0;
}

void response_clear(struct response *response)
{
    buf_clear(&response->head);
    buf_clear(&response->made);
}
