# The program again, with allocations that a test can make fail.
add_executable(termgate-starved ${PROJECT_SOURCE_DIR}/gateway/main.c support/starve.c)
target_compile_definitions(termgate-starved PRIVATE TERMGATE_VERSION="${PROJECT_VERSION}")
target_link_libraries(termgate-starved PRIVATE gateway)
target_link_options(termgate-starved PRIVATE -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc)

add_executable(dropper support/dropper.c)
target_link_libraries(dropper PRIVATE test_support pthread)

# It goes into a program that has no sanitizer runtime.
add_library(loopback MODULE support/loopback.c)
target_compile_options(loopback PRIVATE -fno-sanitize=all)
target_link_options(loopback PRIVATE -fno-sanitize=all)
