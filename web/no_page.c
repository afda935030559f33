/* The files of a build with TERMGATE_WEB off. */
#include "gateway/clients/web/files.h"

const struct web_file web_files[] = {{.name = NULL}};
const char web_version[] = "";
