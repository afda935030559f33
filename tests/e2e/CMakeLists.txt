# The program again, with allocations that a test can make fail.
add_executable(termgate-starved ${PROJECT_SOURCE_DIR}/gateway/main.c support/starve.c)
target_compile_definitions(termgate-starved PRIVATE TERMGATE_VERSION="${PROJECT_VERSION}")
target_link_libraries(termgate-starved PRIVATE gateway)
target_link_options(termgate-starved PRIVATE -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc)

add_executable(dropper support/dropper.c)
target_link_libraries(dropper PRIVATE test_support pthread)

# These go into programs that have no sanitizer runtime.
file(GLOB MODULE_SOURCES CONFIGURE_DEPENDS support/loopback.c support/inside.c)
foreach(source ${MODULE_SOURCES})
  get_filename_component(name ${source} NAME_WE)
  add_library(${name} MODULE ${source})
  target_compile_options(${name} PRIVATE -fno-sanitize=all)
  target_link_options(${name} PRIVATE -fno-sanitize=all)
endforeach()
