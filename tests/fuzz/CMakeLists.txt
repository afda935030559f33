# Each NAME_fuzz.c is one libFuzzer target. Other builds compile them too, for warnings and linters.
file(GLOB FUZZ_SOURCES CONFIGURE_DEPENDS *_fuzz.c)

if(NOT TERMGATE_FUZZ)
  add_library(fuzz_targets OBJECT ${FUZZ_SOURCES})
  target_link_libraries(fuzz_targets PRIVATE gateway)
  return()
endif()

add_custom_target(fuzzers)
foreach(source ${FUZZ_SOURCES})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE gateway -fsanitize=fuzzer)
  add_dependencies(fuzzers ${name})
endforeach()
