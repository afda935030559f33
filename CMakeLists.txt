cmake_minimum_required(VERSION 3.18)
project(termgate VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Gateway from ssh, telnet, TLS and browser clients to emulated mainframes")

option(TERMGATE_TESTS "Build the tests (needs cmocka)" OFF)
option(TERMGATE_WERROR "Treat warnings as errors" OFF)
option(TERMGATE_SANITIZE "Build with ASan and UBSan" OFF)
option(TERMGATE_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
option(TERMGATE_BENCH "Build the benchmark's programs" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_definitions(_DEFAULT_SOURCE _XOPEN_SOURCE=700)
add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion -Wformat=2 -Wvla
                    -Wstrict-prototypes -Wmissing-prototypes -fstack-protector-strong)
if(TERMGATE_WERROR)
  add_compile_options(-Werror)
endif()
if(TERMGATE_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -O1)
  add_link_options(-fsanitize=address,undefined)
else()
  add_compile_options("$<$<NOT:$<CONFIG:Debug>>:-U_FORTIFY_SOURCE;-D_FORTIFY_SOURCE=2>")
  add_link_options(-Wl,-z,relro,-z,now)
endif()
if(TERMGATE_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

find_package(PkgConfig REQUIRED)
pkg_check_modules(PROTOCOLS REQUIRED IMPORTED_TARGET libtelnet unibilium)
pkg_check_modules(GATEWAY REQUIRED IMPORTED_TARGET libuv openssl jansson libssh libcrypt
                  libarchive libseccomp cairo freetype2)
find_package(ZLIB REQUIRED)
find_package(BZip2 REQUIRED)
find_library(UNISTRING unistring REQUIRED)

# protocols/ links nothing that does I/O.
file(GLOB_RECURSE PROTOCOL_SOURCES CONFIGURE_DEPENDS protocols/*.c)
add_library(protocols STATIC ${PROTOCOL_SOURCES})
target_include_directories(protocols PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(protocols PUBLIC PkgConfig::PROTOCOLS ZLIB::ZLIB BZip2::BZip2 ${UNISTRING})

# All of the program but main(), so that tests can link it.
file(GLOB_RECURSE GATEWAY_SOURCES CONFIGURE_DEPENDS gateway/*.c)
list(FILTER GATEWAY_SOURCES EXCLUDE REGEX "/gateway/main\\.c$")
add_library(gateway STATIC ${GATEWAY_SOURCES})
target_link_libraries(gateway PUBLIC protocols PkgConfig::GATEWAY)

# The PDF's font is embedded, so that a listing looks the same on every system.
find_file(LISTING_FONT DejaVuSansMono.ttf PATHS /usr/share/fonts /usr/local/share/fonts
          PATH_SUFFIXES truetype/dejavu dejavu dejavu-sans-mono-fonts TTF REQUIRED)
set_source_files_properties(gateway/session/batch/pdf.c PROPERTIES
                            COMPILE_DEFINITIONS LISTING_FONT="${LISTING_FONT}"
                            OBJECT_DEPENDS ${LISTING_FONT})

include(cmake/Web.cmake)

add_executable(termgate gateway/main.c)
target_compile_definitions(termgate PRIVATE TERMGATE_VERSION="${PROJECT_VERSION}")
target_link_libraries(termgate PRIVATE gateway)

include(cmake/Packaging.cmake)

if(TERMGATE_TESTS)
  enable_testing()
  add_subdirectory(tests/unit)
  add_subdirectory(tests/e2e)
endif()
if(TERMGATE_TESTS OR TERMGATE_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
if(TERMGATE_TESTS OR TERMGATE_BENCH)
  add_subdirectory(tests/bench)
endif()
