#include "gateway/net/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

#include "gateway/log/work.h"

/* Longer than a closed stream goes on writing, so that the last close is never the loop's. */
enum { DRAIN_PATIENCE_MS = 3500, DRAIN_STEP_MS = 20 };
enum { PTY_MAJOR_FIRST = 136, PTY_MAJOR_LAST = 143 };

struct serial_port {
    struct work work;
    bool working, closed;
    const struct serial_events *events;
    void *owner;
    struct serial_settings settings;
    int fd;
    int error;
    char device[];
};

#define RATE(baud)                                                                                 \
    {                                                                                              \
        baud, B##baud                                                                              \
    }

/* B0 if there is no such rate. */
static speed_t speed_of(unsigned baud)
{
    static const struct {
        unsigned baud;
        speed_t speed;
    } RATES[] = {RATE(50),      RATE(75),     RATE(110),     RATE(134),     RATE(150),
                 RATE(200),     RATE(300),    RATE(600),     RATE(1200),    RATE(1800),
                 RATE(2400),    RATE(4800),   RATE(9600),    RATE(19200),   RATE(38400),
                 RATE(57600),   RATE(115200), RATE(230400),  RATE(460800),  RATE(500000),
                 RATE(576000),  RATE(921600), RATE(1000000), RATE(1500000), RATE(2000000),
                 RATE(3000000), RATE(4000000)};

    for (size_t i = 0; i < COUNT_OF(RATES); i++)
        if (RATES[i].baud == baud)
            return RATES[i].speed;
    return B0;
}

bool serial_has_baud(unsigned baud)
{
    return speed_of(baud) != B0;
}

bool serial_settings_equal(const struct serial_settings *a, const struct serial_settings *b)
{
    return strcmp(a->device, b->device) == 0 && a->baud == b->baud &&
           strcmp(a->format, b->format) == 0 && a->flow == b->flow;
}

static tcflag_t framing_of(const char *format)
{
    static const tcflag_t SIZES[] = {CS5, CS6, CS7, CS8};
    tcflag_t flags = SIZES[format[0] - '5'];

    flags |= format[1] != 'N' ? PARENB : 0;
    flags |= strchr("OM", format[1]) ? PARODD : 0;
    flags |= strchr("MS", format[1]) ? CMSPAR : 0;
    return flags | (format[2] == '2' ? CSTOPB : 0);
}

static bool is_pseudo_terminal(int fd)
{
    struct stat status;

    return fstat(fd, &status) == 0 && major(status.st_rdev) >= PTY_MAJOR_FIRST &&
           major(status.st_rdev) <= PTY_MAJOR_LAST;
}

/* Three wires are enough: carrier is not asked for. A character with a fault is dropped. */
static bool set_modes(int fd, const struct serial_settings *settings)
{
    struct termios modes;

    if (tcgetattr(fd, &modes) != 0)
        return false;
    modes.c_oflag = modes.c_lflag = 0;
    modes.c_iflag = INPCK | IGNPAR | (settings->marks_breaks ? PARMRK : IGNBRK) |
                    (settings->format[0] != '8' ? ISTRIP : 0) |
                    (settings->flow == SERIAL_XONXOFF ? IXON | IXOFF : 0);
    modes.c_cflag = CREAD | CLOCAL | HUPCL | framing_of(settings->format) |
                    (settings->flow == SERIAL_RTSCTS ? CRTSCTS : 0);
    modes.c_cc[VMIN] = 1;
    modes.c_cc[VTIME] = 0;
    modes.c_cc[VSTART] = CSTART;
    modes.c_cc[VSTOP] = CSTOP;
    cfsetspeed(&modes, speed_of(settings->baud));
    /* A pseudo-terminal takes all but the format, and the C library then reports an error. */
    return tcsetattr(fd, TCSANOW, &modes) == 0 || (errno == EINVAL && is_pseudo_terminal(fd));
}

/* What came while nobody had the line was meant for someone else. */
static void open_device(struct work *work)
{
    struct serial_port *port = CONTAINER_OF(work, struct serial_port, work);

    port->fd = open(port->device, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (port->fd < 0 || flock(port->fd, LOCK_EX | LOCK_NB) != 0 ||
        !set_modes(port->fd, &port->settings) || tcflush(port->fd, TCIFLUSH) != 0)
        port->error = errno;
}

static void hold_break(struct work *work)
{
    tcsendbreak(CONTAINER_OF(work, struct serial_port, work)->fd, 0);
}

/* Left to itself, close() would wait half a minute for a line that is held by flow control. */
static void close_device(struct work *work)
{
    const struct serial_port *port = CONTAINER_OF(work, struct serial_port, work);
    int unsent = 0;

    for (unsigned ms = 0; ms < DRAIN_PATIENCE_MS; ms += DRAIN_STEP_MS) {
        if (port->error != 0 || ioctl(port->fd, TIOCOUTQ, &unsent) != 0 || unsent == 0)
            break;
        usleep(DRAIN_STEP_MS * 1000);
    }
    if (unsent > 0)
        tcflush(port->fd, TCOFLUSH);
    close(port->fd);
}

static void on_closed(struct work *work)
{
    free(CONTAINER_OF(work, struct serial_port, work));
}

void serial_close(struct serial_port *port)
{
    if (!port)
        return;
    port->closed = true;
    if (port->working)
        return;
    if (port->fd < 0) {
        free(port);
        return;
    }
    flock(port->fd, LOCK_UN);
    work_start(&port->work, WORK_DEVICE, close_device, on_closed);
}

/* False if the port was closed meanwhile. */
static bool end_work(struct serial_port *port)
{
    port->working = false;
    if (!port->closed)
        return true;
    serial_close(port);
    return false;
}

static const char *describe(int error)
{
    switch (error) {
    case EWOULDBLOCK:
        return "another program has the device";
    case ENOTTY:
        return "it is not a serial port";
    case EINVAL:
        return "the port cannot do this baud and format";
    case EACCES:
        return "permission denied; the gateway's user may need the group dialout";
    default:
        return strerror(error);
    }
}

static void on_opened(struct work *work)
{
    struct serial_port *port = CONTAINER_OF(work, struct serial_port, work);

    if (!end_work(port))
        return;
    int copy = port->error == 0 ? fcntl(port->fd, F_DUPFD_CLOEXEC, 0) : -1;

    if (copy >= 0)
        port->events->opened(port->owner, copy);
    else
        port->events->failed(port->owner, describe(port->error != 0 ? port->error : errno));
}

struct serial_port *serial_open(const struct serial_settings *settings,
                                const struct serial_events *events, void *owner)
{
    size_t size = strlen(settings->device) + 1;
    struct serial_port *port = malloc(sizeof *port + size);

    if (!port)
        return NULL;
    *port = (struct serial_port){
        .working = true, .events = events, .owner = owner, .settings = *settings};
    port->settings.device = memcpy(port->device, settings->device, size);
    work_start(&port->work, WORK_DEVICE, open_device, on_opened);
    return port;
}

static void on_break_over(struct work *work)
{
    end_work(CONTAINER_OF(work, struct serial_port, work));
}

void serial_send_break(struct serial_port *port)
{
    if (port->working)
        return;
    port->working = true;
    work_start(&port->work, WORK_DEVICE, hold_break, on_break_over);
}
