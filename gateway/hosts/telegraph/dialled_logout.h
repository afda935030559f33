/* The logout of a line that has a circuit of its own. Without one, it dials. */
#pragma once

#include "gateway/hosts/telegraph/circuit.h"
#include "gateway/hosts/telegraph/line.h"

/* For a session that is closing. It takes over `circuit`, which may be NULL. */
void dialled_logout_after_session(struct line *line, struct circuit *circuit);

void dialled_logout_after_restart(struct terminal *terminal);
