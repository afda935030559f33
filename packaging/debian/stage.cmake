# What the .deb has beyond a plain install. It runs last, in cpack's staging folder.

set(stage "$ENV{DESTDIR}")
if(NOT stage MATCHES "/_CPack_Packages/")
  message(FATAL_ERROR "The component 'debian' is for cpack only.")
endif()

set(share "${stage}/usr/share")
configure_file("${share}/termgate/termgate.json" "${stage}/etc/termgate/termgate.json" COPYONLY)
configure_file("${share}/doc/termgate/config/fail2ban-filter.conf"
               "${stage}/etc/fail2ban/filter.d/termgate.conf" COPYONLY)
execute_process(COMMAND gzip -9n "${share}/man/man1/termgate.1")

# CMake makes folders with the builder's umask, whatever permissions it is told.
execute_process(COMMAND chmod -R go=rX "${stage}")
