/* What a configuration means, on standard output. */
#pragma once

#include "gateway/config/config.h"

void summary_print(const struct config *config);
void summary_print_user(const struct user_config *user);
