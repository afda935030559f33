#include "gateway/commands/ask_password.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <termios.h>
#include <unistd.h>

#include "protocols/base/text.h"
#include "protocols/base/utf8.h"

enum { INPUT_SIZE = 4 * (PASSWORD_MAX + 4) };

/* For the signal handler. */
static struct termios found_modes;

static void restore_terminal(void)
{
    tcsetattr(STDIN_FILENO, TCSANOW, &found_modes);
}

static void die_of(int signal_number)
{
    restore_terminal();
    raise(signal_number);
}

static bool stop_echo(void)
{
    static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    struct sigaction action = {.sa_handler = die_of, .sa_flags = SA_RESETHAND};

    if (tcgetattr(STDIN_FILENO, &found_modes) != 0)
        return false;
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++)
        sigaction(SIGNALS[i], &action, NULL);
    /* A shell turns the echo back on for a job that it has stopped. */
    signal(SIGTSTP, SIG_IGN);

    struct termios modes = found_modes;
    modes.c_lflag = (modes.c_lflag & ~ECHO) | ECHONL;
    return tcsetattr(STDIN_FILENO, TCSANOW, &modes) == 0;
}

/* Reads up to and with `last`. What does not fit marks `input` as failed. */
static void read_input(struct buf *input, int last)
{
    for (int byte = 0; (byte = getchar()) != EOF;)
        if ((!buf_append_u8(input, (uint8_t)byte) && last == EOF) || byte == last)
            return;
}

/* These give NULL, or a complaint. */

static const char *ask_twice(struct buf *input)
{
    uint8_t storage[INPUT_SIZE];
    struct buf again = buf_over(storage, sizeof storage);

    if (!stop_echo())
        return "cannot turn off the terminal's echo";
    fputs("Password: ", stderr);
    read_input(input, '\n');
    if (!feof(stdin)) {
        fputs("Again: ", stderr);
        read_input(&again, '\n');
    }
    restore_terminal();
    return span_equal(buf_span(input), buf_span(&again)) ? NULL : "the two passwords differ";
}

/* The input may be a file that was saved on Windows. */
static const char *decode(struct span input, struct buf *lines)
{
    struct text_decoder decoder;
    bool decoded = text_open(&decoder, NULL) && text_feed(&decoder, &input, lines) &&
                   text_finish(&decoder, lines);

    text_close(&decoder);
    return decoded ? NULL : "the password is not UTF-8 text";
}

static const char *take_password(struct span lines, char password[static PASSWORD_MAX + 1])
{
    struct span line = span_split_at(&lines, '\n');

    while (span_take_prefix(&lines, span_of_text("\n")))
        continue;
    if (lines.len > 0)
        return "expected one line, with the password alone";
    if (line.len == 0)
        return "the password is empty";
    if (line.len > PASSWORD_MAX)
        return "the password is longer than 255 bytes";
    memcpy(password, line.data, line.len);
    password[line.len] = '\0';
    for (uint32_t code; utf8_take(&line, &code);)
        if (unicode_is_control(code))
            return "the password holds a control character, which cannot be typed at a login";
    return NULL;
}

static const char *read_password(char password[static PASSWORD_MAX + 1])
{
    uint8_t raw[INPUT_SIZE], decoded[2 * INPUT_SIZE + TEXT_ROOM];
    struct buf input = buf_over(raw, sizeof raw), lines = buf_over(decoded, sizeof decoded);
    const char *complaint = NULL;

    if (isatty(STDIN_FILENO))
        complaint = ask_twice(&input);
    else
        read_input(&input, EOF);
    if (buf_failed(&input))
        return "the password is longer than 255 bytes";
    if (!complaint)
        complaint = decode(buf_span(&input), &lines);
    return complaint ? complaint : take_password(buf_span(&lines), password);
}

enum exit_status ask_password(const char *name, char hash[static CRYPT_OUTPUT_SIZE])
{
    char password[PASSWORD_MAX + 1], setting[CRYPT_GENSALT_OUTPUT_SIZE];
    const char *complaint = read_password(password);
    struct crypt_data work = {0};

    if (complaint)
        return command_refuse(name, "%s", complaint);
    if (!crypt_gensalt_rn("$y$", 0, NULL, 0, setting, sizeof setting) ||
        !crypt_rn(password, setting, &work, sizeof work))
        return command_fail(name, "cannot make the hash: %s", strerror(errno));
    snprintf(hash, CRYPT_OUTPUT_SIZE, "%s", work.output);
    return EXIT_DONE;
}
