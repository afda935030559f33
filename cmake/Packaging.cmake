# `cmake --install` writes only below its prefix, so it can never overwrite a configuration.
# `cpack` makes a .deb of the same files under /usr, and adds the component "debian".

include(GNUInstallDirs)

set(PACKAGING ${PROJECT_SOURCE_DIR}/packaging)

add_custom_command(OUTPUT termgate.1
                   COMMAND ${PACKAGING}/make-man $<TARGET_FILE:termgate> termgate.1
                   DEPENDS termgate ${PACKAGING}/make-man ${PACKAGING}/termgate.1.in
                   VERBATIM)
add_custom_target(man ALL DEPENDS termgate.1)

# The notices of what is embedded. Under this name even a slim image, which drops manuals, keeps them.
set(NOTICES ${PACKAGING}/notices/head.txt ${PACKAGING}/notices/dejavu.txt)
if(TERMGATE_WEB)
  list(APPEND NOTICES ${PACKAGING}/notices/xterm-head.txt ${XTERM}/LICENSE)
endif()
add_custom_command(OUTPUT copyright COMMAND ${CMAKE_COMMAND} -E cat ${NOTICES} > copyright
                   DEPENDS termgate ${PACKAGING}/notices/head.txt)
add_custom_target(notices ALL DEPENDS copyright)

install(TARGETS termgate)
install(FILES ${PROJECT_BINARY_DIR}/termgate.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES config/termgate.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/termgate)
install(FILES ${PACKAGING}/termgate.bash RENAME termgate
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES README.md CHANGELOG.md ${PROJECT_BINARY_DIR}/copyright TYPE DOC)
install(DIRECTORY docs config TYPE DOC)
install(FILES ${PACKAGING}/termgate.json DESTINATION ${CMAKE_INSTALL_DATADIR}/termgate)

# The unit names the program by its path, and `--prefix` and cpack choose that only now.
install(CODE "
  get_filename_component(PREFIX \"\${CMAKE_INSTALL_PREFIX}/\" ABSOLUTE)
  get_filename_component(BINDIR \"${CMAKE_INSTALL_BINDIR}\" ABSOLUTE BASE_DIR \"\${PREFIX}\")
  configure_file(\"${PACKAGING}/termgate.service.in\" \"${PROJECT_BINARY_DIR}/termgate.service\")")
install(FILES ${PROJECT_BINARY_DIR}/termgate.service DESTINATION lib/systemd/system)

install(SCRIPT ${PACKAGING}/debian/stage.cmake COMPONENT debian EXCLUDE_FROM_ALL)

set(CPACK_GENERATOR DEB)
set(CPACK_INSTALL_CMAKE_PROJECTS ${PROJECT_BINARY_DIR} termgate ALL /
                                 ${PROJECT_BINARY_DIR} termgate debian /)
set(CPACK_PACKAGE_CONTACT "The termgate maintainers" CACHE STRING "The .deb's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION_FILE ${PACKAGING}/debian/description)
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ncurses-term)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "fail2ban, haproxy, hercules")

# dpkg-shlibdeps finds the libraries that are linked. All else, such as a plug-in, is named here.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "adduser, ca-certificates, libwebsockets-evlib-uv")

set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA conffiles postinst prerm postrm)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${PACKAGING}/debian/)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
