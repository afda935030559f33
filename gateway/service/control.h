/* The gateway's end of the control socket. Only the user that it runs as can open it. */
#pragma once

#include "gateway/config/config.h"

/* It blocks. False if another gateway has the socket. Other trouble is logged, and is not fatal. */
bool control_open(const struct config *config);
void control_close(void);
