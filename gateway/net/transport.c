#include "gateway/net/transport.h"

#include <errno.h>
#include <openssl/err.h>
#include <sys/socket.h>
#include <unistd.h>

#include "gateway/net/stream.h"
#include "gateway/net/tls.h"
#include "gateway/net/watch.h"

bool transport_use_tls(struct transport *transport, SSL_CTX *context, const char *peer_name)
{
    transport->tls = peer_name ? tls_connect(context, peer_name) : tls_accept(context);
    return transport->tls != NULL;
}

bool transport_attach(struct transport *transport, int fd)
{
    transport->fd = fd;
    transport->is_socket = !isatty(fd);
    return !transport->tls || SSL_set_fd(transport->tls, fd);
}

static enum transport_result socket_failure(struct transport *transport, enum transport_result wait)
{
    if (socket_would_block())
        return wait;
    transport->error = strerror(errno);
    return TRANSPORT_FAILED;
}

static const char *describe_refusal(const SSL *tls, long verdict)
{
    static char text[STREAM_DETAIL_SIZE];
    struct buf out = buf_over(text, sizeof text - 1);

    if (SSL_is_server(tls))
        return X509_verify_cert_error_string(verdict);
    tls_append_refusal(tls, &out);
    text[buf_len(&out)] = '\0';
    return text;
}

static enum transport_result tls_failure(struct transport *transport)
{
    /* SSL_get_error() would blame any error that another library left in the thread's queue. */
    if (SSL_want_read(transport->tls) && BIO_should_retry(SSL_get_rbio(transport->tls)))
        return TRANSPORT_WANT_READ;
    if (SSL_want_write(transport->tls) && BIO_should_retry(SSL_get_wbio(transport->tls)))
        return TRANSPORT_WANT_WRITE;
    if (SSL_get_shutdown(transport->tls) & SSL_RECEIVED_SHUTDOWN && ERR_peek_error() == 0)
        return TRANSPORT_CLOSED;

    long verdict = SSL_get_verify_result(transport->tls);
    transport->error = ERR_peek_error() != 0 ? tls_take_error() : strerror(errno);
    if (verdict != X509_V_OK)
        transport->error = describe_refusal(transport->tls, verdict);
    return TRANSPORT_FAILED;
}

/* Giving a key a type drops what it held. */
static void empty_key(EVP_PKEY *key)
{
    EVP_PKEY_set_type(key, EVP_PKEY_EC);
    EVP_PKEY_free(key);
}

/*
 * OpenSSL keeps both ephemeral keys for as long as the connection, though only a renegotiation
 * could touch them again. They take up to 4 KB, and ours would open all that was ever sent.
 */
static void forget_key_exchange(SSL *tls)
{
    EVP_PKEY *key;

    if (SSL_get_tmp_key(tls, &key))
        empty_key(key);
    if (SSL_get_peer_tmp_key(tls, &key))
        empty_key(key);
    ERR_clear_error();
}

enum transport_result transport_handshake(struct transport *transport)
{
    if (!transport->tls)
        return TRANSPORT_DONE;
    ERR_clear_error();
    if (SSL_do_handshake(transport->tls) != 1)
        return tls_failure(transport);
    forget_key_exchange(transport->tls);
    return TRANSPORT_DONE;
}

enum transport_result transport_read(struct transport *transport, uint8_t *into, size_t size,
                                     size_t *len)
{
    if (transport->tls)
        return SSL_read_ex(transport->tls, into, size, len) ? TRANSPORT_DONE
                                                            : tls_failure(transport);

    ssize_t got =
        transport->is_socket ? recv(transport->fd, into, size, 0) : read(transport->fd, into, size);
    if (got < 0)
        return socket_failure(transport, TRANSPORT_WANT_READ);
    *len = (size_t)got;
    return got > 0 ? TRANSPORT_DONE : TRANSPORT_CLOSED;
}

bool transport_has_pending(const struct transport *transport)
{
    return transport->tls && SSL_has_pending(transport->tls);
}

enum transport_result transport_write(struct transport *transport, struct span *bytes)
{
    size_t sent;

    if (!transport->tls) {
        ssize_t result = transport->is_socket
                             ? send(transport->fd, bytes->data, bytes->len, MSG_NOSIGNAL)
                             : write(transport->fd, bytes->data, bytes->len);

        if (result < 0)
            return socket_failure(transport, TRANSPORT_WANT_WRITE);
        span_split(bytes, (size_t)result);
        return bytes->len == 0 ? TRANSPORT_DONE : TRANSPORT_WANT_WRITE;
    }
    while (bytes->len > 0) {
        if (!SSL_write_ex(transport->tls, bytes->data, bytes->len, &sent))
            return tls_failure(transport);
        span_split(bytes, sent);
    }
    return TRANSPORT_DONE;
}

void transport_finish(struct transport *transport)
{
    if (transport->tls && SSL_is_init_finished(transport->tls) && SSL_shutdown(transport->tls) < 0)
        ERR_clear_error();
}

void transport_free(struct transport *transport)
{
    SSL_free(transport->tls);
    transport->tls = NULL;
}
