# The benchmark's own programs. scripts/bench runs them.
foreach(name server poller crowd channel)
  add_executable(bench_${name} ${name}.c)
  target_link_libraries(bench_${name} PRIVATE gateway pthread)
endforeach()
