# cmake -DLIST=FILE -DOUTPUT=FILE -P Embed.cmake
# Writes the table of gateway/clients/web/files.h from a list of NAME=PATH.

file(READ ${LIST} entries)
set(table "")
foreach(entry ${entries})
  string(REGEX MATCH "^([^=]+)=(.+)$" entry ${entry})
  set(name ${CMAKE_MATCH_1})
  set(path ${CMAKE_MATCH_2})
  file(SIZE ${path} size)
  file(SHA1 ${path} digest)
  file(READ ${path} bytes HEX)
  string(REGEX REPLACE ".." "\\\\x\\0" bytes ${bytes})
  string(APPEND table
         "    {\"${name}\", \"\\\"${digest}\\\"\", {(const uint8_t *)\"${bytes}\", ${size}}},\n")
endforeach()

file(WRITE ${OUTPUT} "#include \"gateway/clients/web/files.h\"

const struct web_file web_files[] = {
${table}    {.name = NULL},
};
")
