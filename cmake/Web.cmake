# The web listeners' library, and the page that is embedded in the program.

option(TERMGATE_WEB "Embed the page with the terminal (needs npm)" ON)

pkg_check_modules(WEBSOCKETS REQUIRED IMPORTED_TARGET libwebsockets)
target_link_libraries(gateway PUBLIC PkgConfig::WEBSOCKETS)

set(WEB_SOURCE ${PROJECT_SOURCE_DIR}/web)
set(WEB_BINARY ${PROJECT_BINARY_DIR}/web)

if(NOT TERMGATE_WEB)
  target_sources(gateway PRIVATE ${WEB_SOURCE}/no_page.c)
  return()
endif()

find_program(NPM npm)
find_program(NODE NAMES node nodejs)
if(NOT NPM OR NOT NODE)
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

# A copy of the script runs, so that it finds the packages beside it.
add_custom_command(
  OUTPUT ${WEB_BINARY}/fonts/fonts.css
  COMMAND ${CMAKE_COMMAND} -E copy ${WEB_SOURCE}/tools/fonts.js ${WEB_BINARY}
  COMMAND ${NODE} fonts.js fonts
  WORKING_DIRECTORY ${WEB_BINARY}
  DEPENDS ${WEB_SOURCE}/tools/fonts.js ${WEB_BINARY}/installed
  COMMENT "Cutting the font into parts"
  VERBATIM)

set(XTERM ${WEB_BINARY}/node_modules/@xterm/xterm)
set(FONT ${WEB_BINARY}/node_modules/@fontsource/dejavu-mono)
file(GLOB PAGE_FILES CONFIGURE_DEPENDS ${WEB_SOURCE}/page/*)
add_custom_command(
  OUTPUT ${WEB_BINARY}/files.c
  COMMAND ${NODE} ${WEB_SOURCE}/tools/embed.js ${WEB_BINARY}/files.c
          ${WEB_SOURCE}/page ${WEB_BINARY}/fonts
          xterm.js=${XTERM}/lib/xterm.mjs
          xterm.css=${XTERM}/css/xterm.css
          xterm-licence.txt=${XTERM}/LICENSE
          font.woff2=${FONT}/files/dejavu-mono-latin-400-normal.woff2
          font-bold.woff2=${FONT}/files/dejavu-mono-latin-700-normal.woff2
          font-licence.txt=${FONT}/LICENSE
  DEPENDS ${PAGE_FILES} ${WEB_SOURCE}/tools/embed.js ${WEB_BINARY}/fonts/fonts.css
  COMMENT "Embedding the page"
  VERBATIM)
target_sources(gateway PRIVATE ${WEB_BINARY}/files.c)
