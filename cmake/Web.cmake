# The web listeners' library, and the page that is embedded in the program.

option(TERMGATE_WEB "Embed the page with the terminal (needs npm)" ON)

pkg_check_modules(WEBSOCKETS REQUIRED IMPORTED_TARGET libwebsockets)
target_link_libraries(gateway PUBLIC PkgConfig::WEBSOCKETS)

set(WEB_SOURCE ${PROJECT_SOURCE_DIR}/web)
set(WEB_BINARY ${PROJECT_BINARY_DIR}/web)
set(WEB_FILES "") # NAME=PATH for each file that is served
set(WEB_DEPENDS "")

if(TERMGATE_WEB)
  find_program(NPM npm)
  if(NOT NPM)
    message(FATAL_ERROR "The page needs npm. Install it, or build with -DTERMGATE_WEB=OFF.")
  endif()

  add_custom_command(
    OUTPUT ${WEB_BINARY}/installed
    COMMAND ${CMAKE_COMMAND} -E copy ${WEB_SOURCE}/package.json ${WEB_SOURCE}/package-lock.json
            ${WEB_BINARY}
    COMMAND ${NPM} ci --prefix ${WEB_BINARY} --omit=dev --ignore-scripts --prefer-offline
            --no-audit --no-fund --no-update-notifier --loglevel=error
    COMMAND ${CMAKE_COMMAND} -E touch ${WEB_BINARY}/installed
    DEPENDS ${WEB_SOURCE}/package.json ${WEB_SOURCE}/package-lock.json
    COMMENT "Fetching xterm.js and the font with npm"
    VERBATIM)

  set(XTERM ${WEB_BINARY}/node_modules/@xterm/xterm)
  set(FONT ${WEB_BINARY}/node_modules/@fontsource/dejavu-mono)
  set(WEB_FILES
      xterm.js=${XTERM}/lib/xterm.mjs
      xterm.css=${XTERM}/css/xterm.css
      xterm-licence.txt=${XTERM}/LICENSE
      font.woff2=${FONT}/files/dejavu-mono-latin-400-normal.woff2
      font-bold.woff2=${FONT}/files/dejavu-mono-latin-700-normal.woff2
      font-licence.txt=${FONT}/LICENSE)

  file(GLOB WEB_DEPENDS CONFIGURE_DEPENDS ${WEB_SOURCE}/page/*)
  list(FILTER WEB_DEPENDS INCLUDE REGEX "\\.(html|css|js|svg)$")
  foreach(path ${WEB_DEPENDS})
    get_filename_component(name ${path} NAME)
    list(APPEND WEB_FILES ${name}=${path})
  endforeach()
  list(APPEND WEB_DEPENDS ${WEB_BINARY}/installed)
endif()

# Rewritten only when the list changes.
file(CONFIGURE OUTPUT ${WEB_BINARY}/files.list CONTENT "${WEB_FILES}" @ONLY)
add_custom_command(
  OUTPUT ${WEB_BINARY}/files.c
  COMMAND ${CMAKE_COMMAND} -DLIST=${WEB_BINARY}/files.list -DOUTPUT=${WEB_BINARY}/files.c
          -P ${CMAKE_CURRENT_LIST_DIR}/Embed.cmake
  DEPENDS ${WEB_DEPENDS} ${WEB_BINARY}/files.list ${CMAKE_CURRENT_LIST_DIR}/Embed.cmake
  COMMENT "Embedding the page"
  VERBATIM)
target_sources(gateway PRIVATE ${WEB_BINARY}/files.c)
